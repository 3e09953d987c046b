#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/ensemble/seat_granting.hpp"

namespace rapid::detail {

/// Proposes another server for a seat whose holder is gone.
using server_admission = receiver<inbound<wire::server_query>, inbound<wire::ack>, wake>;

struct server_admission_state : machine_actor<server_admission, seat_granting> {
  static constexpr const char* name = "rapid.server_admission";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
