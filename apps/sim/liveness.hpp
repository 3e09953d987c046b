#pragma once

#include "apps/sim/simulated_cluster.hpp"

namespace rapid::sim {

/// From the end of the faults, or of an evicted member's wait, until all is in order.
inline constexpr std::chrono::seconds liveness_bound{60};

/// Runs on after the faults have stopped, and reports to the checker unless, within the bound, the
/// dead are out and the waiting are in, or else a quorum is dead and the survivors say so.
void demand_progress(simulated_cluster& cluster);

} // namespace rapid::sim
