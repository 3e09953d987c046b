#pragma once

#include "actors/runtime/link_carrier.hpp"

namespace rapid::detail {

struct dial_task {
  address from;
  address to;
  std::uint16_t port = 0;
  /// Gets a `dialed`.
  caf::actor listener;
};

/// Tries once to connect to a member's CAF port, within a bounded time.
void spawn_dialer(caf::actor_system& system, std::shared_ptr<clock> source, dial_task task);

} // namespace rapid::detail
