#pragma once

#include "apps/sim/fault_record.hpp"

namespace rapid::sim {

/// What the soak makes of a cluster whose survivors may have no quorum.
enum class quorum_loss {
  /// Some lineage can still decide.
  none,
  /// Enough processes have restarted for the survivors to reform unasked.
  heals_itself,
  /// Crashes or partitions explain it, and it takes an operator.
  explained,
  /// A leave or a stopped joiner has caused it, which must never happen.
  by_graceful_acts,
};

/// Every process lists the hosts 0 to `seeds` - 1 as its seeds. With 0, they have no such list.
quorum_loss assess_quorums(const simulated_cluster& cluster, const fault_record& faults,
                           std::size_t seeds);

} // namespace rapid::sim
