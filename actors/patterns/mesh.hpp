#pragma once

#include "actors/patterns/directory.hpp"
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

/// This member's new `member_entry::settled`.
struct own_settled {
  member_id self;
  std::uint64_t epoch = 0;
};

/// The lease_keeper has ended, and with it all instances if `cleanly`.
struct wind_up {
  bool cleanly = false;
};

/// The actor on CAF's port. It keeps a link to every member that runs the patterns, and exchanges
/// entries with them. It takes the messages above, and keeps the actor system alive until
/// `wind_up`.
caf::actor spawn_mesh(caf::actor_system& system, const membership& member);

} // namespace rapid::detail

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::detail::follow_directory)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::detail::enter_name)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::detail::own_settled)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::detail::wind_up)
