#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Gets one id into a cluster: asks the seeds for temporary observers, asks those to vouch for it,
/// and follows view changes until a configuration has it. It never gives up.
using joiner = receiver<resolution, inbound<wire::join_reply>, inbound<wire::probe>,
                        inbound<wire::snapshot>, inbound<wire::seed_query>, wake>;

struct join_task {
  member self;
  /// Places to ask beside the seeds.
  std::vector<address> peers;
  /// The lineage to try first, if several answer.
  std::optional<merge_target> towards;
  receiver<snapshot_fetched, join_progress, id_spent> listener;
  /// Whether this process has been evicted before.
  bool returning = false;
};

joiner spawn_joiner(caf::actor_system& system, const context_ptr& shared, join_task task);

} // namespace rapid::detail
