#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Turns the alerts of one configuration into a proposal, once they add up to a stable cut.
using cut_detector = receiver<alerts_changed, seat_wanted, wake>;

struct cut_detector_outlets {
  receiver<cut_changed> voter;
  receiver<suspicion> observer;
  receiver<need_changed> watch;
};

cut_detector spawn_cut_detector(caf::actor_system& system, const context_ptr& shared,
                                configuration_ptr config, cut_detector_outlets outlets);

} // namespace rapid::detail
