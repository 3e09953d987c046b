#pragma once

#include <caf/actor.hpp>

#include "actors/platform/host.hpp"
#include "rapid/monitor.hpp"

namespace rapid::detail {

/// Spawns an application's monitor so that it runs aside from CAF's workers, ignores messages that
/// it does not know, and ends with an error if it throws.
caf::actor spawn_custom_monitor(caf::actor_system& system, std::shared_ptr<host> machine,
                                monitor_function start, monitored_edge edge);

} // namespace rapid::detail
