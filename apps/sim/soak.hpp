#pragma once

#include "apps/sim/checker.hpp"

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace rapid::sim {

struct soak_result {
  std::vector<checker::violation> violations;
  /// How often each path ran that ordinary operation seldom takes.
  std::map<std::string, std::uint64_t> rare_paths;
  std::uint64_t trace_hash = 0;
};

/// Lets the seed choose a cluster and its faults, stops the faults, and demands progress. With no
/// number of `servers`, the seed also chooses whether there is an ensemble.
soak_result soak(std::uint64_t seed, bool verbose = false, std::size_t servers = 0);

} // namespace rapid::sim
