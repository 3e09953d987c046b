#pragma once

#include <memory>

#include "actors/platform/host.hpp"

namespace rapid::detail {

/// The actor system's clock, and the operating system's randomness.
/// @throws std::runtime_error if libsodium cannot start
std::shared_ptr<host> make_real_host(caf::actor_system& system);

} // namespace rapid::detail
