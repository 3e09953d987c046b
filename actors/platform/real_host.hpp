#pragma once

#include <memory>

#include "actors/platform/host.hpp"
#include "actors/platform/timer_queue.hpp"

namespace rapid::detail {

/// The operating system's monotonic clock and randomness.
/// @throws std::runtime_error if libsodium cannot start
std::shared_ptr<host> make_real_host(std::shared_ptr<timer_queue> timers);

} // namespace rapid::detail
