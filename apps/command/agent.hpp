#pragma once

#include <rapid/options.hpp>

#include "command/exit_status.hpp"

namespace rapid::command {

enum class event_detail { full, summary, off };

struct agent_options {
  options member;
  event_detail events = event_detail::full;
};

/// Runs one member until a signal tells it to leave.
exit_status run_agent(agent_options given);

} // namespace rapid::command
