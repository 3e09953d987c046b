#pragma once

#include "actors/patterns/warden.hpp"

namespace rapid::detail {

struct gate_task {
  std::string tag;
  /// Null for a singleton.
  std::optional<std::chrono::nanoseconds> idle;
  instance_factory make;
  std::size_t max_entities = 0;
  std::size_t max_backlog = 0;
};

/// Runs the instances of one name that fall to this member, as the warden allows, and passes
/// messages on to them. What it cannot pass on, it answers with `not_here`.
caf::actor spawn_gate(caf::actor_system& system, gate_task task);

} // namespace rapid::detail
