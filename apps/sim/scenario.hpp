#pragma once

#include "apps/sim/traffic_meter.hpp"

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
  /// How many servers decide, or 0 for the members themselves.
  std::size_t ensemble = 0;
  bool zones = false;
  /// For a soak: every seed runs the patterns.
  bool patterns = false;
  /// For how long at least to run on after the fault, and measure traffic.
  duration window{};
  /// Over how long a bootstrap starts its members, at even gaps.
  duration launch{};
  /// Each edge is probed every interval, as in the paper.
  bool steady = false;
  /// How many cores all members share, or 0 if work takes no time, and what a packet costs there.
  std::size_t cores = 0;
  duration packet_cost = std::chrono::microseconds{60};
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
  /// Each size that members saw meanwhile, with the seconds until the first and the last did.
  std::map<std::size_t, std::pair<double, double>> sizes{};
  /// Of the healthy members, until the run ends.
  sim::traffic traffic{};
  double window_seconds = 0;
  /// What a member and a server send in a second when all is over.
  double idle_bytes = 0;
  double server_idle_bytes = 0;
};

std::vector<std::string> scenario_names();

/// How many are faulty if nobody says: one in ten, at least one and at most ten.
std::size_t default_faulty(const std::string& name, std::size_t nodes);

/// @throws std::invalid_argument if there is no such scenario, or the numbers do not fit it
scenario_result run_scenario(const scenario& plan);

} // namespace rapid::sim
