#pragma once

#include <caf/actor.hpp>

#include "rapid/member.hpp"

namespace rapid::detail {

/// How one try to connect ended. `mesh` is null if it failed.
struct dialed {
  member_id peer;
  caf::actor mesh;
};

/// Tries once to connect to a member's CAF port, within a bounded time, and tells `listener`.
void dial(caf::actor_system& system, const address& from, const member& peer,
          const caf::actor& listener);

} // namespace rapid::detail
