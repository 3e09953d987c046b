#pragma once

#include "actors/platform/storage.hpp"
#include "rapid/membership.hpp"

namespace rapid::detail {

/// What the agent can ask for, and the library's users cannot.
struct process_extras {
  bool as_server = false;
  /// See `settings`.
  bool founds_alone = false;
  /// Stands between the member and its state folder, which may be null.
  std::function<std::shared_ptr<storage>(std::shared_ptr<storage>)> wrap_storage{};
};

/// `spawn_membership` or `spawn_server`, for a caller that wants to know which option was wrong.
/// @throws option_error, or std::runtime_error if this machine refuses
membership start_process(caf::actor_system& system, options given, const process_extras& extras);

} // namespace rapid::detail
