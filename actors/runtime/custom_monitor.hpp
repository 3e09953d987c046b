#pragma once

#include <caf/actor.hpp>

#include "rapid/monitor.hpp"

namespace rapid::detail {

struct custom_monitor {
  monitor_function start;
};

/// Runs a job aside from CAF's workers. Returns false if it never will.
using job_runner = std::function<bool(std::function<void()>)>;

/// Spawns an application's monitor so that it runs by `run_aside`, ignores messages that it does
/// not know, and ends with an error if it throws.
caf::actor spawn_custom_monitor(caf::actor_system& system, job_runner run_aside,
                                monitor_function start, monitored_edge edge);

} // namespace rapid::detail
