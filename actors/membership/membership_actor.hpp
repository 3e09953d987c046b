#pragma once

#include "actors/io/context.hpp"
#include "actors/runtime/link_carrier.hpp"
#include "rapid/membership.hpp"
#include "topology/configuration_pool.hpp"

namespace rapid::detail {

/// Spawns the actor that supervises all others, installs decisions and publishes views. Members
/// that run on one thread may share `pool`. `carrier` is for simulated ones.
membership
start_membership(caf::actor_system& system, const context_ptr& shared,
                 std::shared_ptr<configuration_pool> pool = std::make_shared<configuration_pool>(),
                 std::shared_ptr<link_carrier> carrier = nullptr);

} // namespace rapid::detail
