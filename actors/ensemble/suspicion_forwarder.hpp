#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Takes a server's suspicions to the observers, who hear no alerts themselves, and to its
/// member_sampler.
using suspicion_forwarder = receiver<suspicion, wake>;

suspicion_forwarder spawn_suspicion_forwarder(caf::actor_system& system, const context_ptr& shared,
                                              position place, receiver<suspicion> member_sampler);

} // namespace rapid::detail
