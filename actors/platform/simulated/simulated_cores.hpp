#pragma once

#include <algorithm>
#include <vector>

#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// The processors of one machine that all simulated members share. Work takes its turn on the one
/// that is free first. Only packets and views cost time, and timers wait behind them.
class simulated_cores {
public:
  /// What installing a view costs, in packets. With this, real agents' joins and leaves give about
  /// the same cost of a packet.
  static constexpr int view = 12;

  simulated_cores(std::size_t count, duration packet_cost)
      : free_at_(count), packet_cost_(packet_cost) {}

  /// When work that comes now, and is worth so many packets, is done.
  instant serve(instant now, int packets) {
    auto& core = *std::ranges::min_element(free_at_);
    return core = std::max(core, now) + packets * packet_cost_;
  }

private:
  std::vector<instant> free_at_;
  duration packet_cost_;
};

} // namespace rapid::detail
