#pragma once

#include "apps/sim/simulated_cluster.hpp"

namespace rapid::sim {

/// Payload that members sent, in bytes.
struct traffic {
  /// Over all members and whole seconds.
  double mean_a_second = 0;
  std::uint64_t p99_a_second = 0;
  std::uint64_t most_a_second = 0;
  /// What the busiest member sent in all, over what the median one did.
  double busiest_over_median = 0;
};

/// Reads each member's counter once a simulated second, from now on. It must outlive the run.
class traffic_meter {
public:
  traffic_meter(simulated_cluster& cluster, host_list members);
  traffic_meter(const traffic_meter&) = delete;
  traffic_meter& operator=(const traffic_meter&) = delete;

  traffic read() const;

private:
  std::vector<std::uint64_t> totals() const;
  void tick();

  simulated_cluster& cluster_;
  host_list members_;
  std::vector<std::uint64_t> first_;
  std::vector<std::uint64_t> last_;
  std::vector<std::uint64_t> samples_;
};

} // namespace rapid::sim
