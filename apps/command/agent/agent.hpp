#pragma once

#include "command/exit_status.hpp"
#include "command/settings.hpp"

namespace rapid::command {

/// Runs one member or server until it leaves. `read` is called again at each SIGHUP.
/// @throws std::invalid_argument for a wrong setting, and std::runtime_error if it cannot start
exit_status run_agent(program which, const settings_source& read);

} // namespace rapid::command
