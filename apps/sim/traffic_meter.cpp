#include "apps/sim/traffic_meter.hpp"

#include <algorithm>
#include <numeric>

namespace rapid::sim {

traffic_meter::traffic_meter(simulated_cluster& cluster, host_list members)
    : cluster_(cluster), members_(std::move(members)), first_(totals()), last_(first_) {
  cluster_.time.after(std::chrono::seconds{1}, [this] { tick(); });
}

std::vector<std::uint64_t> traffic_meter::totals() const {
  std::vector<std::uint64_t> result;
  result.reserve(members_.size());
  for (auto host : members_)
    result.push_back(cluster_.has_started(host) ? (*cluster_[host].count)[counter::bytes_sent] : 0);
  return result;
}

void traffic_meter::tick() {
  auto before = std::exchange(last_, totals());
  std::ranges::transform(last_, before, std::back_inserter(samples_), std::minus{});
  cluster_.time.after(std::chrono::seconds{1}, [this] { tick(); });
}

traffic traffic_meter::read() const {
  if (samples_.empty())
    return {};
  auto seconds = samples_;
  auto sums = last_;
  std::ranges::transform(last_, first_, sums.begin(), std::minus{});
  std::ranges::sort(seconds);
  std::ranges::sort(sums);
  return {
      std::accumulate(seconds.begin(), seconds.end(), 0.0) / static_cast<double>(seconds.size()),
      seconds[seconds.size() * 99 / 100], seconds.back(),
      static_cast<double>(sums.back()) / static_cast<double>(std::max(sums[sums.size() / 2], 1UL))};
}

} // namespace rapid::sim
