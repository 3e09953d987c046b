#pragma once

#include "actors/runtime/context.hpp"

namespace rapid::detail {

/// A seated server's side of another's start. It answers those without a seat, and proposes one for
/// a seat once it answers a probe and the seat's holder does not.
using usher = receiver<inbound<wire::server_query>, inbound<wire::ack>, wake>;

usher spawn_usher(caf::actor_system& system, const context_ptr& shared, seat place,
                  receiver<seat_wanted> detector);

} // namespace rapid::detail
