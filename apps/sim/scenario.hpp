#pragma once

#include "apps/sim/checker.hpp"

#include <cstdint>
#include <string>
#include <vector>

namespace rapid::sim {

/// One named experiment.
struct scenario {
  std::string name;
  std::size_t nodes = 0;
  std::size_t faulty = 0;
  std::uint64_t seed = 1;
  bool verbose = false;
};

struct scenario_result {
  bool agreed = false;
  /// The healthy members ended in one view of exactly themselves.
  bool converged = false;
  /// View changes since the fault, or in all for `bootstrap`.
  std::uint64_t views = 0;
  std::size_t wrongly_removed = 0;
  /// Simulated, from the fault until the last healthy member had the final view.
  double seconds = 0;
  /// Payload sent in that time, as a mean over all members.
  std::uint64_t bytes_per_node = 0;
  std::uint64_t trace_hash = 0;
  std::vector<checker::violation> violations{};
};

std::vector<std::string> scenario_names();

/// How many are faulty if nobody says: one in ten, at least one and at most ten.
std::size_t default_faulty(const std::string& name, std::size_t nodes);

/// @throws std::invalid_argument if there is no such scenario, or the numbers do not fit it
scenario_result run_scenario(const scenario& plan);

} // namespace rapid::sim
