#pragma once

#include "consensus/agreement/events.hpp"

namespace rapid::detail {

/// Why the process with that id is not in yet.
struct join_progress {
  member_id id;
  std::string detail;
  /// No cluster is in reach at all.
  bool alone = false;
};

/// The joiner needs a new id: its own may have been removed, or it should try another lineage.
struct id_spent {
  member_id id;
  std::optional<merge_target> towards{};
};

/// The process with that id may found a cluster.
struct founding_agreed {
  member_id id;
};

/// All servers of a new ensemble have answered.
struct ensemble_convened {
  configuration_ptr first;
};

/// Another lineage has the quorum that the configuration `in` lacks.
struct better_lineage_found {
  config_id in;
  merge_target towards;
};

/// A leaver has nothing more to hand over.
struct departed {};

/// How one id should try to get into a cluster.
struct join_task {
  member self;
  /// Places to ask beside the seeds. They count towards no majority.
  std::vector<address> peers{};
  /// The lineage to try first, if several answer.
  std::optional<merge_target> towards{};
  /// False for a process that has been in a cluster, which may merely be cut off from it.
  bool may_found = false;
  /// Whether this process has been evicted before.
  bool returning = false;
};

} // namespace rapid::detail
