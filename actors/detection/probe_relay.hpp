#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/detection/probe_relaying.hpp"

namespace rapid::detail {

/// Carries indirect probes and their answers.
using probe_relay = receiver<installed, probe_indirectly, inbound<wire::relay>>;

struct probe_relay_state : machine_actor<probe_relay, probe_relaying> {
  static constexpr const char* name = "rapid.probe_relay";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
