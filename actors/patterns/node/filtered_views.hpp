#pragma once

#include "rapid/membership.hpp"

namespace rapid::detail {

/// A group that gets a `filtered_view` whenever the members with that tag change.
actor_group make_filtered_views(caf::actor_system& system, const membership& member,
                                const std::string& tag);

} // namespace rapid::detail
