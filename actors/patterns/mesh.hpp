#pragma once

#include "actors/patterns/directory.hpp"
#include "consensus/leases/lease.hpp"
#include "rapid/membership.hpp"

namespace rapid::detail {

/// Asks for the `directory`, now and after each change.
struct follow_directory {
  caf::actor follower;
};

struct enter_name {
  std::string name;
  named_actor entry;
};

/// The actor on CAF's port. It keeps a link to every member that runs the patterns, and exchanges
/// entries with them. It takes the messages above and `own_settled`, and keeps the actor system
/// alive until `lease_ended`.
caf::actor spawn_mesh(caf::actor_system& system, const membership& member);

} // namespace rapid::detail
