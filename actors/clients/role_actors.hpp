#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/clients/client_feed.hpp"
#include "consensus/clients/following.hpp"

namespace rapid::detail {

/// A client's one actor of the protocol.
using view_follower = receiver<resolution, inbound<wire::seed_answer>, inbound<wire::decisions>,
                               inbound<wire::snapshot>, wake>;
using view_follower_state = machine_actor<view_follower, following, "rapid.view_follower">;

/// Tells clients what was decided.
using client_feeder = receiver<installed, inbound<wire::fetch>>;
using client_feeder_state = machine_actor<client_feeder, client_feed, "rapid.client_feeder">;

} // namespace rapid::detail
