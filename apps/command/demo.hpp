#pragma once

#include "command/exit_status.hpp"

namespace rapid::command {

/// Starts agents on loopback, kills some, and shows and checks the one view change.
exit_status run_demo();

} // namespace rapid::command
