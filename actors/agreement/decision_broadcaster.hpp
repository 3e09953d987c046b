#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/agreement/decision_spreading.hpp"

namespace rapid::detail {

/// Tells others what was decided.
using decision_broadcaster = receiver<installed, inbound<wire::fetch>, earlier_epoch_seen>;

struct decision_broadcaster_state : machine_actor<decision_broadcaster, decision_spreading> {
  static constexpr const char* name = "rapid.decision_broadcaster";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
