#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// A seated server's side of another's start. It answers those without a seat, and proposes one for
/// a seat once it answers a probe and the seat's holder does not.
using server_admission = receiver<inbound<wire::server_query>, inbound<wire::ack>, wake>;

server_admission spawn_server_admission(caf::actor_system& system, const context_ptr& shared,
                                        position place, receiver<seat_wanted> detector);

} // namespace rapid::detail
