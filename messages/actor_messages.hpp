#pragma once

#include "actors/runtime/messaging.hpp"
#include "consensus/agreement/events.hpp"
#include "consensus/membership/leaving.hpp"

namespace rapid::detail {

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

} // namespace rapid::detail
