#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/ensemble/seat_seeking.hpp"

namespace rapid::detail {

/// Gets a server with a new folder its seat.
using server_joiner = receiver<resolution, inbound<wire::server_query>,
                               inbound<wire::server_answer>, inbound<wire::snapshot>, wake>;

struct server_joiner_state : machine_actor<server_joiner, seat_seeking> {
  static constexpr const char* name = "rapid.server_joiner";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
