#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "consensus/protocol/counter.hpp"

namespace rapid::detail {

/// What one member has counted since it started. Any thread may add and read.
class counters {
public:
  void add(counter which, std::uint64_t amount = 1) {
    values_[static_cast<std::size_t>(which)].fetch_add(amount, std::memory_order_relaxed);
  }

  std::uint64_t operator[](counter which) const {
    return values_[static_cast<std::size_t>(which)].load(std::memory_order_relaxed);
  }

private:
  std::array<std::atomic<std::uint64_t>, counter_names.size()> values_{};
};

} // namespace rapid::detail
