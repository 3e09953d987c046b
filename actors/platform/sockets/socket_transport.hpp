#pragma once

#include "actors/platform/counters.hpp"
#include "actors/platform/timer_queue.hpp"
#include "actors/platform/transport.hpp"

namespace rapid::detail {

struct bound_sockets {
  std::shared_ptr<transport> network;
  /// With the port that was picked, if it was 0.
  address bound;
};

/// Binds UDP and TCP to one port, and serves both and the timers from one thread.
/// @throws std::runtime_error with the address, the cause and the remedy
bound_sockets open_sockets(const address& bind, const std::shared_ptr<counters>& count,
                           const std::shared_ptr<timer_queue>& timers);

} // namespace rapid::detail
