#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/agreement/catch_up.hpp"
#include "consensus/agreement/decision_spreading.hpp"
#include "consensus/agreement/leave_check.hpp"
#include "consensus/agreement/quorum_check.hpp"

namespace rapid::detail {

/// Tells whether a quorum of one configuration can be reached.
using quorum_watch =
    receiver<need_changed, reach_changed, inbound<wire::probe>, inbound<wire::ack>, refusal, wake>;
using quorum_watch_state = machine_actor<quorum_watch, quorum_check, "rapid.quorum_watch">;

/// Checks that a leave would not cost the quorum.
using leave_checker = receiver<rewired<installed>, check_stayers, inbound<wire::ack>, wake>;
using leave_checker_state = machine_actor<leave_checker, leave_check, "rapid.leave_checker">;

/// Tells others what was decided.
using decision_broadcaster = receiver<installed, inbound<wire::fetch>, earlier_epoch_seen>;
using decision_broadcaster_state =
    machine_actor<decision_broadcaster, decision_spreading, "rapid.decision_broadcaster">;

/// Fetches what this process has missed.
using decision_fetcher = receiver<installed, later_epoch_seen, inbound<wire::decisions>,
                                  inbound<wire::snapshot>, inbound<wire::evicted>, wake>;
using decision_fetcher_state = machine_actor<decision_fetcher, catch_up, "rapid.decision_fetcher">;

} // namespace rapid::detail
