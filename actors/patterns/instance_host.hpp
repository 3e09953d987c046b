#pragma once

#include "actors/patterns/lease_keeper.hpp"
#include "rapid/detail/instance_recipe.hpp"

namespace rapid::detail {

struct hosting_task {
  std::string tag;
  /// Null for a singleton.
  std::optional<std::chrono::nanoseconds> idle;
  instance_factory make;
  std::size_t max_entities = 0;
  std::size_t max_backlog = 0;
};

/// Runs the instances of one name that fall to this member, as the lease_keeper allows, and passes
/// messages on to them. What it cannot pass on, it answers with `not_here`.
caf::actor spawn_instance_host(caf::actor_system& system, hosting_task task);

} // namespace rapid::detail
