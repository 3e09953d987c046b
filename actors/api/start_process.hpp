#pragma once

#include "rapid/membership.hpp"

namespace rapid::detail {

/// `spawn_membership` or `spawn_server`, for a caller that wants to know which option was wrong.
/// @throws option_error, or std::runtime_error if this machine refuses
membership start_process(caf::actor_system& system, options given, bool as_server);

} // namespace rapid::detail
