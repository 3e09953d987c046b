#pragma once

#include "actors/runtime/context.hpp"

namespace rapid::detail {

/// Takes a server's suspicions to the observers, who hear no alerts themselves, and to its patrol.
using crier = receiver<suspicion, wake>;

crier spawn_crier(caf::actor_system& system, const context_ptr& shared, seat place,
                  receiver<suspicion> patrol);

} // namespace rapid::detail
