#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Keeps a leaver until a quorum of the configuration without it has that configuration. Its probes
/// carry the new epoch, so those who lack it come and fetch it.
using leaver = receiver<inbound<wire::ack>, wake>;

leaver spawn_departure(caf::actor_system& system, const context_ptr& shared,
                       configuration_ptr successor, receiver<departed> listener);

} // namespace rapid::detail
