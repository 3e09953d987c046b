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

// -- between the fast round and the check of leaves ----------------------------------------------

/// Asks whether the configuration after this proposal would have a quorum.
struct check_stayers {
  position place;
  proposal wanted;
};

/// It would. There is no answer otherwise.
struct stayers_answered {
  change_digest change;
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

/// This process has known of an epoch after `in` for a while, and cannot fetch it; or no longer.
struct lag_changed {
  config_id in;
  /// A peer that is ahead, or nothing.
  std::optional<address> ahead{};
};

/// A change of the configuration `in` has been due for long, or no longer is.
struct overdue_changed {
  config_id in;
  bool is_overdue = false;
};

/// The quorum is lost or back, or it is still lost and other voters are silent.
struct quorum_changed {
  quorum_report latest;
};

} // namespace rapid::detail
