#pragma once

#include "actors/patterns/directory.hpp"
#include "consensus/leases/lease.hpp"
#include "rapid/membership.hpp"

namespace rapid::detail {

struct add_instance_host {
  caf::actor host;
};

/// Runs the `lease` of this member. It takes `add_instance_host`, `assignment_obeyed` and the
/// directory.
caf::actor spawn_lease_keeper(caf::actor_system& system, const membership& member,
                              const caf::actor& mesh, duration length);

} // namespace rapid::detail
