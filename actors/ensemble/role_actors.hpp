#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/ensemble/member_sampling.hpp"
#include "consensus/ensemble/seat_granting.hpp"
#include "consensus/ensemble/seat_seeking.hpp"
#include "consensus/ensemble/suspicion_forwarding.hpp"

namespace rapid::detail {

/// Gets a server with a new folder its seat.
using server_joiner = receiver<resolution, inbound<wire::server_query>,
                               inbound<wire::server_answer>, inbound<wire::snapshot>, wake>;
using server_joiner_state = machine_actor<server_joiner, seat_seeking, "rapid.server_joiner">;

/// Proposes another server for a seat whose holder is gone.
using server_admission = receiver<inbound<wire::server_query>, inbound<wire::ack>, wake>;
using server_admission_state =
    machine_actor<server_admission, seat_granting, "rapid.server_admission">;

/// Chooses the members that a server's `observer` watches.
using member_sampler = receiver<rewired<position>, suspicion, silence_changed, wake>;
using member_sampler_state = machine_actor<member_sampler, member_sampling, "rapid.member_sampler">;

/// Takes a server's suspicions to the observers.
using suspicion_forwarder = receiver<suspicion, wake>;
using suspicion_forwarder_state =
    machine_actor<suspicion_forwarder, suspicion_forwarding, "rapid.suspicion_forwarder">;

} // namespace rapid::detail
