#pragma once

#include "actors/io/context.hpp"
#include "actors/runtime/replay_group.hpp"
#include "consensus/broadcasts/events.hpp"
#include "rapid/events.hpp"

namespace rapid::detail {

/// Sends the application's events and queries, and gives it those of all members. It lives as long
/// as the process, so that it knows an event again under a new id.
using broadcast_exchange =
    caf::typed_actor<takes<send_event>, answers<send_query, query_result>, takes<serve_queries>,
                     takes<place_changed>, takes<inbound<wire::broadcast>>,
                     takes<inbound<wire::receipt>>, takes<inbound<wire::ack>>, takes<wake>>;

/// Events are published to `events`.
broadcast_exchange spawn_broadcast_exchange(caf::actor_system& system, const context_ptr& shared,
                                            caf::intrusive_ptr<replay_group> events);

} // namespace rapid::detail
