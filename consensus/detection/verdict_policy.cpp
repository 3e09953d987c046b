#include "rapid/verdict_policy.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <numbers>
#include <numeric>

namespace rapid {
namespace {

/// After Hayashibara et al., 2004. Time is counted in probes, so that a pause of the observer is
/// no silence of the subject.
class phi_accrual {
public:
  explicit phi_accrual(double threshold) : least_chance_(std::pow(10.0, -threshold)) {}

  bool operator()(const probe_result& probe) {
    auto within = std::chrono::duration<double>{probe.round_trip} / probe.interval;
    silence_ = (probe.afresh ? 0 : silence_) + 1;
    if (!probe.answered)
      return chance_of(silence_ + within) < least_chance_;
    gaps_.push_back(silence_ + within);
    if (gaps_.size() > kept_gaps)
      gaps_.pop_front();
    silence_ = -within;
    return false;
  }

private:
  static constexpr std::size_t kept_gaps = 100;

  /// On a quiet link the gaps are all alike, and one lost probe would look impossible.
  static constexpr double least_deviation = 0.25;

  double chance_of(double gap) const {
    auto count = static_cast<double>(gaps_.size());
    auto mean = std::accumulate(gaps_.begin(), gaps_.end(), 0.0) / count;
    auto variance =
        std::inner_product(gaps_.begin(), gaps_.end(), gaps_.begin(), 0.0) / count - mean * mean;
    auto deviation = std::sqrt(std::max(variance, least_deviation * least_deviation));
    return std::erfc((gap - mean) / deviation / std::numbers::sqrt2) / 2;
  }

  double least_chance_;
  std::deque<double> gaps_{1.0};
  double silence_ = 0;
};

} // namespace

verdict_policy window_policy(int failures, int last) {
  auto mask = ~std::uint64_t{0} >> (64 - std::clamp(last, 1, 64));
  return [=, failed = std::uint64_t{0}](const probe_result& probe) mutable {
    failed = ((probe.afresh ? 0 : failed << 1U) | (probe.answered ? 0U : 1U)) & mask;
    return !probe.answered && std::popcount(failed) >= failures;
  };
}

verdict_policy phi_policy(double threshold) {
  return phi_accrual{threshold};
}

} // namespace rapid
