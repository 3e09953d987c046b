#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Runs the fast round of one configuration: votes at most once, gossips the bitmaps of votes, and
/// decides on a fast quorum.
using vote_counter =
    receiver<cut_changed, doubt_changed, close_round, inbound<wire::votes>, difference_seen, wake>;

vote_counter spawn_vote_counter(caf::actor_system& system, const context_ptr& shared,
                                position place, receiver<fast_round_status> fallback,
                                receiver<decided> installer);

} // namespace rapid::detail
