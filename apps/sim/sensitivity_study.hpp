#pragma once

#include <cstdint>
#include <vector>

namespace rapid::sim {

/// The shares of members whose first proposal lacks some of the failed.
struct sensitivity_result {
  std::uint32_t high = 0;
  std::uint32_t low = 0;
  std::size_t failures = 0;
  /// If a member proposes as soon as its tally allows, as in the paper.
  double conflicts_at_once = 0;
  /// If it waits as ours do, with the alerts spread over one probe interval.
  double conflicts_settled = 0;
};

/// The paper's study of K, H and L: each of 1,000 members gets the alerts about the failed in a
/// random order of its own.
std::vector<sensitivity_result> study_sensitivity(std::uint64_t seed, int repetitions);

} // namespace rapid::sim
