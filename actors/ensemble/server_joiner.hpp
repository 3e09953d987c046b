#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Gets a server with a new folder its seat. If any of its peers has one, it asks for its own. If
/// all of them answer in one round and none has, they are a new ensemble. A majority would not do:
/// servers that have lost their folders could then found a second cluster beside the first.
using server_joiner = receiver<resolution, inbound<wire::server_query>,
                               inbound<wire::server_answer>, inbound<wire::snapshot>, wake>;

using enlister_outlet = receiver<ensemble_convened, snapshot_fetched, join_progress>;

server_joiner spawn_server_joiner(caf::actor_system& system, const context_ptr& shared,
                                  member_id self, enlister_outlet listener);

} // namespace rapid::detail
