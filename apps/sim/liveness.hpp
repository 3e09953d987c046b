#pragma once

#include "apps/sim/fault_record.hpp"

namespace rapid::sim {

/// In probe intervals: from the end of the faults, or from a reform, until all is in order.
inline constexpr int liveness_intervals = 60;

/// How many more a process may take that has been evicted.
inline constexpr int rejoin_intervals = 120;

/// What the way in which the processes were started lets them do.
struct start_plan {
  /// Every process lists the hosts 0 to `seeds` - 1 as its seeds. With 0, they have no such list.
  std::size_t seeds = 0;
  /// Whether they must found a cluster, if there is none.
  bool can_found = false;
};

/// Runs on after the faults have stopped, and reports to the checker unless, within the bounds, all
/// who run are in one view, with the tags that they asked for. Where the faults explain that every
/// quorum is dead, the survivors must say so; then one is told to reform, unless they must do that
/// unasked. Processes that have never had a view may be left waiting, unless they can found.
void demand_progress(simulated_cluster& cluster, const fault_record& faults, start_plan plan);

} // namespace rapid::sim
