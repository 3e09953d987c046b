#pragma once

#include "command/settings.hpp"

namespace rapid::command {

/// Reads a TOML file whose keys are the names of flags. Relative paths start at its folder.
/// @throws std::invalid_argument with the path, the line and the cause
given_values read_config_file(const std::string& path, program which);

} // namespace rapid::command
