#pragma once

#include <algorithm>
#include <array>

#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// How much unbroken health an evicted member must show before it rejoins: 0, 10, 25, 50 and then
/// 100 probe intervals, and no more seconds than that. The third step outlasts the good phases of
/// the paper's flip-flop. Each 600 intervals as a member take it one step back.
class rejoin_backoff {
public:
  explicit rejoin_backoff(timing times) : times_(times) {}

  duration after_eviction(duration as_member) {
    constexpr std::array<int, 5> intervals{0, 10, 25, 50, 100};
    constexpr int intervals_for_a_step_back = 600;
    auto forgiven =
        static_cast<std::size_t>(as_member / (intervals_for_a_step_back * times_.probe_interval));
    evictions_ -= std::min(evictions_, forgiven);
    auto wait =
        intervals[evictions_] * std::min<duration>(times_.probe_interval, std::chrono::seconds{1});
    evictions_ = std::min(evictions_ + 1, intervals.size() - 1);
    return wait;
  }

  bool has_evictions() const noexcept { return evictions_ > 0; }

private:
  timing times_;
  std::size_t evictions_ = 0;
};

} // namespace rapid::detail
