#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Holds the alerts of one configuration: adds this member's own, gossips what changed in batches,
/// repairs peers that differ, and passes every change on to the cut detector. With an ensemble, the
/// gossip goes to the servers alone, and a member has no cut detector.
using alert_broadcaster = receiver<own_alert, own_requests, own_merge_step, inbound<wire::alerts>,
                                   difference_seen, list_alerts, wake>;

alert_broadcaster spawn_alert_broadcaster(caf::actor_system& system, const context_ptr& shared,
                                          position place, receiver<alerts_changed> detector);

} // namespace rapid::detail
