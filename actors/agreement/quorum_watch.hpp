#pragma once

#include "actors/runtime/context.hpp"

namespace rapid::detail {

/// Tells whether a quorum of one configuration can be reached. It calls the roll only when a change
/// is overdue or this member is cut off from half its subjects, so it costs nothing otherwise.
using quorum_watch = receiver<need_changed, reach_changed, inbound<wire::ack>, wake>;

quorum_watch spawn_quorum_watch(caf::actor_system& system, const context_ptr& shared, seat place,
                                receiver<quorum_report> listener);

} // namespace rapid::detail
