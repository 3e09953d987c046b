#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/detection/probe_relaying.hpp"

namespace rapid::detail {

/// Carries indirect probes and their answers.
using probe_relay = receiver<installed, probe_indirectly, inbound<wire::relay>>;

using probe_relay_state = machine_actor<probe_relay, probe_relaying, "rapid.probe_relay">;

} // namespace rapid::detail
