#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/detection/cut_watch.hpp"

namespace rapid::detail {

/// Turns the alerts of one configuration into a proposal, once they add up to a stable cut.
using cut_detector = receiver<alerts_changed, seat_wanted, wake>;

using cut_detector_state = machine_actor<cut_detector, cut_watch, "rapid.cut_detector">;

} // namespace rapid::detail
