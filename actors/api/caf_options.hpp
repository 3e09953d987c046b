#pragma once

#include "rapid/options.hpp"

namespace rapid::detail {

/// Overrides `given` with whatever the configuration has under `rapid`.
/// @throws std::invalid_argument
void read_caf_options(const caf::actor_system_config& config, options& given);

} // namespace rapid::detail
