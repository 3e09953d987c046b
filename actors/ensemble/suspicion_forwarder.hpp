#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/ensemble/suspicion_forwarding.hpp"

namespace rapid::detail {

/// Takes a server's suspicions to the observers.
using suspicion_forwarder = receiver<suspicion, wake>;

struct suspicion_forwarder_state : machine_actor<suspicion_forwarder, suspicion_forwarding> {
  static constexpr const char* name = "rapid.suspicion_forwarder";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
