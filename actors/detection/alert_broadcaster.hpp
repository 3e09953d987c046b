#pragma once

#include "actors/detection/diagnostic_queries.hpp"
#include "actors/io/machine_actor.hpp"
#include "consensus/detection/alert_gossip.hpp"

namespace rapid::detail {

/// Holds the alerts of one configuration, and spreads them.
using alert_broadcaster = receiver<own_alert, own_warning, own_requests, own_merge_step,
                                   inbound<wire::alerts>, difference_seen, list_alerts, wake>;

struct alert_broadcaster_state
    : machine_actor<alert_broadcaster, alert_gossip, "rapid.alert_broadcaster"> {
  using machine_actor::machine_actor;
  using machine_actor::on;

  void on(const list_alerts& request) {
    tell(request.reply_to,
         alerts_listed{machine().shared_config(), machine().all(), request.ended_by});
  }
};

} // namespace rapid::detail
