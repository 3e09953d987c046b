#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/membership/merging.hpp"

namespace rapid::detail {

/// Looks for other lineages of this cluster, and starts a merge with any that it finds.
using merge_detector = receiver<rewired<installed>, quorum_report, resolution,
                                inbound<wire::seed_query>, inbound<wire::seed_answer>, wake>;

struct merge_detector_state : machine_actor<merge_detector, merging> {
  static constexpr const char* name = "rapid.merge_detector";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
