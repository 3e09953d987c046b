#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Tells whether a quorum of one configuration can be reached. It calls the roll only when a change
/// is overdue and a subject is dead, many subjects are silent, or another member has lost its
/// quorum. So it costs nothing otherwise. An ensemble is called all the time: that is the poll by
/// which members learn of a view that no push has brought them.
using quorum_watch =
    receiver<need_changed, reach_changed, inbound<wire::probe>, inbound<wire::ack>, wake>;

/// `observer` hears how each roll call ended, and `listener` when the quorum is lost or back.
quorum_watch spawn_quorum_watch(caf::actor_system& system, const context_ptr& shared,
                                position place, receiver<quorum_report> observer,
                                receiver<quorum_report> listener);

} // namespace rapid::detail
