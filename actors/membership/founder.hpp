#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Runs beside a `joiner`, for the case that there is no cluster to join. It finds out who else
/// waits at the seeds, backs one founding at a time, leads one when that is its turn, and says what
/// it waits for.
using founder = receiver<resolution, inbound<wire::seed_query>, inbound<wire::seed_answer>,
                         inbound<wire::join_reply>, inbound<wire::versions>, wake>;

struct founding_task {
  member_id self;
  /// Places to ask beside the seeds. They count towards no majority.
  std::vector<address> peers;
  /// False for a process that has been in a cluster, which may merely be cut off from it.
  bool may_lead = false;
  receiver<founding_agreed, join_progress> listener;
};

founder spawn_founder(caf::actor_system& system, const context_ptr& shared, founding_task task);

} // namespace rapid::detail
