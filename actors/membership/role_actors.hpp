#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/membership/admission.hpp"
#include "consensus/membership/founding.hpp"
#include "consensus/membership/joining.hpp"
#include "consensus/membership/leaving.hpp"
#include "consensus/membership/merging.hpp"
#include "consensus/membership/reform_check.hpp"

namespace rapid::detail {

/// Gets one id into a cluster.
using joiner =
    receiver<resolution, inbound<wire::join_reply>, inbound<wire::probe>, inbound<wire::snapshot>,
             inbound<wire::seed_query>, refusal, contact_found, quorum_heard_of, wind_down, wake>;
using joiner_state = machine_actor<joiner, joining, "rapid.joiner">;

/// Checks joiners, and vouches for them.
using joiner_admission =
    receiver<rewired<installed>, inbound<wire::join_request>, inbound<wire::ack>, wake>;
using joiner_admission_state = machine_actor<joiner_admission, admission, "rapid.joiner_admission">;

/// Agrees with the other seeds to found a cluster, if there is none to join.
using founder = receiver<resolution, inbound<wire::seed_query>, inbound<wire::seed_answer>,
                         inbound<wire::join_reply>, inbound<wire::versions>, examination, wake>;
using founder_state = machine_actor<founder, founding, "rapid.founder">;

/// Looks for other lineages of this cluster, and starts a merge with any that it finds.
using merge_detector = receiver<rewired<installed>, quorum_report, resolution, seeds_sought,
                                inbound<wire::seed_query>, inbound<wire::seed_answer>, wake>;
using merge_detector_state = machine_actor<merge_detector, merging, "rapid.merge_detector">;

/// Looks for evidence that a view with no quorum is dead.
using reform_checker =
    receiver<quorum_report, later_epoch_seen, resolution, inbound<wire::seed_answer>, wake>;
using reform_checker_state = machine_actor<reform_checker, reform_check, "rapid.reform_checker">;

/// Keeps a leaver until the others have its removal.
using leaver = receiver<inbound<wire::ack>, refusal, wake>;
using leaver_state = machine_actor<leaver, leaving, "rapid.leaver">;

} // namespace rapid::detail
