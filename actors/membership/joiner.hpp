#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/membership/joining.hpp"

namespace rapid::detail {

/// Gets one id into a cluster.
using joiner = receiver<resolution, inbound<wire::join_reply>, inbound<wire::probe>,
                        inbound<wire::snapshot>, inbound<wire::seed_query>, wake>;

struct joiner_state : machine_actor<joiner, joining> {
  static constexpr const char* name = "rapid.joiner";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
