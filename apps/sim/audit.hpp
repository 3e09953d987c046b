#pragma once

#include "apps/sim/fault_record.hpp"

namespace rapid::sim {

/// Goes through all that a run has published, and reports to the checker what its faults and
/// requests cannot explain: a removal, tags that nobody asked for, or a reform.
void audit(simulated_cluster& cluster, const fault_record& faults);

} // namespace rapid::sim
