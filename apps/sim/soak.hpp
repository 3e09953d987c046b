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

/// What a soak does not leave to the seed.
struct soak_mode {
  bool verbose = false;
  /// With 0, the seed chooses whether there is an ensemble.
  std::size_t servers = 0;
  /// Otherwise, the small clusters of every fifth seed run the patterns.
  bool patterns = false;
};

/// Lets the seed choose a cluster and its faults, stops the faults, and demands progress.
soak_result soak(std::uint64_t seed, soak_mode mode = {});

} // namespace rapid::sim
