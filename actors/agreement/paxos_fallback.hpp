#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// The first message to a `paxos_fallback`: whom to ask to close the fast round.
struct fast_round_at {
  receiver<close_round> voter;
};

/// Classic Paxos for one configuration, for when the fast round cannot decide. Every member is an
/// acceptor, and any may coordinate.
using paxos_fallback =
    receiver<fast_round_at, fast_round_status, round_closed, inbound<prepare>, inbound<promise>,
             inbound<accept>, inbound<accepted>, inbound<outbid>, wake>;

paxos_fallback spawn_paxos_fallback(caf::actor_system& system, const context_ptr& shared,
                                    position place, receiver<decided> installer);

} // namespace rapid::detail
