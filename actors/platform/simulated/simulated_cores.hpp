#pragma once

#include <algorithm>
#include <vector>

#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// The processors of one machine that all simulated members share. Each packet that arrives takes
/// the same time on one of them, in the order of arrival. Nothing else costs anything.
class simulated_cores {
public:
  simulated_cores(std::size_t count, duration packet_cost)
      : free_at_(count), packet_cost_(packet_cost) {}

  /// When a packet that arrives now has been dealt with.
  instant serve(instant now) {
    auto& core = *std::ranges::min_element(free_at_);
    return core = std::max(core, now) + packet_cost_;
  }

private:
  std::vector<instant> free_at_;
  duration packet_cost_;
};

} // namespace rapid::detail
