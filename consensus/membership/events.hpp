#pragma once

#include <map>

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

/// To a joiner whose process should no longer be a member. It goes on until it is admitted, and can
/// leave, or until it can no longer be admitted.
struct wind_down {};

/// The latter.
struct join_abandoned {
  member_id id;
};

/// To the joiner: a remembered peer is a member of a related lineage, or an operator has named it.
struct contact_found {
  address peer;
};

/// To the joiner: what a member at a seed says of its cluster.
struct quorum_heard_of {
  bool is_there = false;
};

/// An operator has named these seeds at run time. Each counts until then.
struct seeds_sought {
  std::map<address, instant> seeds;
};

/// One of those is in this member's lineage.
struct seed_met {
  address where;
};

/// Restarts show that the configuration `in` is dead, and it is this member's turn.
struct reform_warranted {
  config_id in;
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
  /// Whether this is the first id of the process.
  bool is_first_id = false;
  /// If there are any, a cluster at one of `peers` is joined only if it is related to these.
  wire::lineage_list lineages{};
  /// For which the first of those must answer without a break, before this id applies to it.
  duration health_to_show{};
};

/// Where a member looks for other lineages of its cluster, beside its seeds.
struct search_plan {
  /// The last view of the lineage that this process came from. These count as seeds.
  std::vector<address> former{};
  /// From the state folder. A lineage there counts only if it is related to `lineages`.
  std::vector<address> remembered{};
  wire::lineage_list lineages{};
};

} // namespace rapid::detail
