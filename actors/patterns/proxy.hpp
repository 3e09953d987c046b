#pragma once

#include "actors/patterns/route_table.hpp"
#include "rapid/patterns.hpp"

namespace rapid::detail {

/// Stands in for actors on other members. It sends each message on as a request, so it knows what
/// is pending, and fails that when its member goes or its time is up. It ends with the mesh.
caf::actor spawn_proxy(caf::actor_system& system, const caf::actor& mesh, proxy_task task,
                       const patterns::options& limits);

} // namespace rapid::detail
