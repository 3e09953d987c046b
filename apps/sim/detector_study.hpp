#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace rapid::sim {

/// One detector on one kind of link.
struct detector_result {
  std::string detector;
  std::string link;
  /// The median time from a member's silence until the first alert about it.
  double seconds_to_alert = 0;
  /// Alerts about healthy members, for each edge and hour.
  double false_alerts = 0;
  std::size_t wrongly_removed = 0;
  /// What a member sends.
  double packets_a_second = 0;
};

/// Runs each detector on each kind of link, with 11 members for `minutes` of simulated time.
std::vector<detector_result> study_detectors(std::uint64_t seed, int minutes);

} // namespace rapid::sim
