#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Learns what this member missed: the decisions, a snapshot, or that it was removed.
using decision_fetcher = receiver<installed, later_epoch_seen, inbound<wire::decisions>,
                                  inbound<wire::snapshot>, inbound<wire::evicted>>;

decision_fetcher
spawn_decision_fetcher(caf::actor_system& system, const context_ptr& shared, member_id self,
                       receiver<decided, snapshot_fetched, eviction_learned> installer);

} // namespace rapid::detail
