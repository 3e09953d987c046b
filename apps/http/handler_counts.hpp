#pragma once

#include <atomic>
#include <cstdint>

namespace rapid::web {

/// Of the agent's event handlers, for the metrics.
struct handler_counts {
  std::atomic<std::uint64_t> runs = 0;
  std::atomic<std::uint64_t> failures = 0;
  std::atomic<std::uint64_t> merged_changes = 0;
  std::atomic<std::uint64_t> dropped_messages = 0;
};

} // namespace rapid::web
