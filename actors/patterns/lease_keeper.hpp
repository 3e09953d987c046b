#pragma once

#include "actors/patterns/directory.hpp"
#include "rapid/detail/instance_recipe.hpp"
#include "rapid/membership.hpp"

namespace rapid::detail {

struct add_instance_host {
  caf::actor instance_host;
};

/// What a instance_host may run.
struct assignment {
  /// Grows with each. The instance_host echoes it once it has stopped what it must.
  std::uint64_t number = 0;
  member_id self;
  /// An instance may go on where the last of these places it. Empty if none may.
  std::vector<view> views;
  /// One may start where all of them place it, if this is set.
  bool may_start = false;
  /// Views were missed, so no running instance may go on.
  bool afresh = false;
};

/// It comes after the assignment for the view that was confirmed, so it never reaches an instance
/// that this view puts elsewhere.
struct renewal {
  caf::actor_clock::time_point until;
};

struct assignment_obeyed {
  std::uint64_t number = 0;
};

/// Renews this member's lease, tells the hosts what they may run, and tells the mesh when they have
/// stopped the rest. It takes `add_instance_host`, `assignment_obeyed` and the directory.
caf::actor spawn_lease_keeper(caf::actor_system& system, const membership& member,
                              const caf::actor& mesh, std::chrono::nanoseconds length);

} // namespace rapid::detail

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::detail::add_instance_host)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::detail::assignment)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::detail::renewal)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::detail::assignment_obeyed)
