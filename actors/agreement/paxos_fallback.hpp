#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/agreement/classic_round.hpp"

namespace rapid::detail {

/// Runs classic Paxos for one configuration, when the fast round cannot decide.
using paxos_fallback = receiver<rewired<fast_round_wired>, fast_round_status, need_changed,
                                round_closed, inbound<prepare>, inbound<promise>, inbound<accept>,
                                inbound<accepted>, inbound<outbid>, wake>;

using paxos_fallback_state = machine_actor<paxos_fallback, classic_round, "rapid.paxos_fallback">;

} // namespace rapid::detail
