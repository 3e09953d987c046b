#pragma once

#include "apps/sim/simulated_cluster.hpp"

namespace rapid::sim {

/// In probe intervals: from the end of the faults, of an evicted member's wait, or from a reform,
/// until all is in order.
inline constexpr int liveness_intervals = 60;

/// Runs on after the faults have stopped, and reports to the checker unless, within the bound, all
/// who run are in one view. Where every quorum is dead, the survivors must say so; then one is told
/// to reform, unless they do that unasked. Processes that have never had a view may be left
/// waiting, unless their seeds let them found a cluster.
void demand_progress(simulated_cluster& cluster, bool can_found);

} // namespace rapid::sim
