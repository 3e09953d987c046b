#pragma once

#include "consensus/detection/events.hpp"

namespace rapid::detail {

// -- between the fast and the classic round ------------------------------------------------------

/// From now on, the classic round can reach the fast round.
struct fast_round_wired {};

struct fast_round_status {
  proposal standing;
  bool voted = false;
  bool winnable = true;
};

struct close_round {};

struct round_closed {
  /// Null if this voter cast no fast vote, as it now never will.
  change_ptr vote;
};

// -- to the process's own state ------------------------------------------------------------------

/// A change was chosen.
struct decided {
  decision made;
};

/// A whole configuration, which should have this process in it.
struct snapshot_fetched {
  inbound<wire::snapshot> source;
};

/// This id is no longer in its cluster, and the decision is not at hand.
struct eviction_learned {
  member_id id;
};

/// The quorum is lost, or back.
struct quorum_changed {
  quorum_report latest;
};

} // namespace rapid::detail
