#pragma once

#include "command/serf/serf_flags.hpp"
#include "command/settings.hpp"

namespace rapid::command {

/// Our settings for the flags and files of `serf agent`.
/// @throws std::invalid_argument
settings read_serf_settings(const serf_flags& flags);

/// Serf lets the host of an address be empty.
std::string with_host(const std::string& address, const std::string& otherwise);

} // namespace rapid::command
