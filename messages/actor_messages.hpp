#pragma once

#include "actors/runtime/messaging.hpp"
#include "consensus/detection/events.hpp"

namespace rapid::detail {

/// How the fast round stands.
struct fast_round_status {
  proposal standing;
  bool voted = false;
  bool winnable = true;
};

struct round_closed {
  /// Null if this member cast no fast vote, as it now never will.
  change_ptr vote;
};

struct close_round {
  receiver<round_closed> reply_to;
};

/// A change was chosen.
struct decided {
  decision made;
};

/// A whole configuration that has this member in it.
struct snapshot_fetched {
  inbound<wire::snapshot> source;
};

/// This member is no longer in its cluster, and the decision is not at hand.
struct eviction_learned {
  member_id id;
};

/// Why a joiner is not in yet.
struct join_progress {
  member_id id;
  std::string detail;
  /// No cluster is in reach at all.
  bool alone = false;
};

/// The joiner's id may have been used up, or it should try another lineage.
struct id_spent {
  member_id id;
  std::optional<merge_target> towards{};
};

/// This process may found a cluster.
struct founding_agreed {
  member_id id;
};

/// All servers of a new ensemble have answered.
struct ensemble_convened {
  configuration_ptr first;
};

/// Another lineage has the quorum that this one lacks.
struct better_lineage_found {
  config_id in;
  merge_target towards;
};

/// A file is on disk, unless there is an error.
struct saved {
  std::string error;
};

/// A leaver has nothing more to hand over.
struct departed {};

} // namespace rapid::detail
