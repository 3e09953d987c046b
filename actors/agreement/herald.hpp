#pragma once

#include "actors/runtime/context.hpp"

namespace rapid::detail {

/// Tells others what was decided: its gossip peers, the removed, the newcomers, and whoever asks.
using herald = receiver<installed, inbound<wire::fetch>, earlier_epoch_seen>;

herald spawn_herald(caf::actor_system& system, const context_ptr& shared, member_id self);

} // namespace rapid::detail
