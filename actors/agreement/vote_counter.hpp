#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/agreement/fast_round.hpp"

namespace rapid::detail {

/// Runs the fast round of one configuration.
using vote_counter = receiver<cut_changed, stayers_answered, doubt_changed, close_round,
                              inbound<wire::votes>, difference_seen, wake>;

using vote_counter_state = machine_actor<vote_counter, fast_round, "rapid.vote_counter">;

} // namespace rapid::detail
