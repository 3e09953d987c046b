#pragma once

#include "command/serf/serf_flags.hpp"
#include "command/settings.hpp"

namespace rapid::command {

/// The flags of `serf agent`, for `serf_flags`.
std::string serf_agent_flags();

/// What its files and then its flags say, by the keys of Serf's files. Tags are `K=V`. Settings
/// that make no difference here are left out.
/// @throws std::invalid_argument also for one that cannot be honoured
given_values read_serf_config(const serf_flags& flags);

} // namespace rapid::command
