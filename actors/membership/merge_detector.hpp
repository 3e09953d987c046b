#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// A new configuration to speak for.
struct scout_for {
  configuration_ptr config;
  receiver<own_merge_step> broadcaster;
};

/// Keeps asking the seeds that are not in the view, and answers those who ask. Where that shows
/// another lineage of the same cluster, it starts the merge.
using merge_detector = receiver<scout_for, quorum_report, resolution, inbound<wire::seed_query>,
                                inbound<wire::seed_answer>, wake>;

struct scouting_task {
  member_id self;
  /// The last view of the lineage that this process came from.
  std::vector<address> former;
  receiver<better_lineage_found> listener;
};

merge_detector spawn_merge_detector(caf::actor_system& system, const context_ptr& shared,
                                    scouting_task task);

} // namespace rapid::detail
