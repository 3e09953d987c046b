#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/membership/founding.hpp"

namespace rapid::detail {

/// Agrees with the other seeds to found a cluster, if there is none to join.
using founder = receiver<resolution, inbound<wire::seed_query>, inbound<wire::seed_answer>,
                         inbound<wire::join_reply>, inbound<wire::versions>, wake>;

struct founder_state : machine_actor<founder, founding> {
  static constexpr const char* name = "rapid.founder";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
