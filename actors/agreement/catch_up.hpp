#pragma once

#include "actors/runtime/context.hpp"

namespace rapid::detail {

/// Learns what this member missed: the decisions, a snapshot, or that it was removed.
using catch_up = receiver<installed, later_epoch_seen, inbound<wire::decisions>,
                          inbound<wire::snapshot>, inbound<wire::evicted>>;

catch_up spawn_catch_up(caf::actor_system& system, const context_ptr& shared, member_id self,
                        receiver<decided, snapshot_fetched, eviction_learned> installer);

} // namespace rapid::detail
