#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Tells others what was decided: its gossip peers, the removed, the newcomers, and whoever asks.
using decision_broadcaster = receiver<installed, inbound<wire::fetch>, earlier_epoch_seen>;

decision_broadcaster spawn_decision_broadcaster(caf::actor_system& system,
                                                const context_ptr& shared, member_id self);

} // namespace rapid::detail
