#pragma once

#include <memory>
#include <mutex>

#include <caf/fwd.hpp>

#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// Lets timers that are set in a row, and due together, share one entry in CAF's clock. Each entry
/// wakes the clock's thread, and a member sets twenty for each round of its probes.
///
/// A timer is never early. It is late by at most 1/64 of its delay, and by at most 2 ms.
class timer_batcher {
public:
  explicit timer_batcher(caf::actor_system& system) : system_(system) {}

  /// From any thread.
  void schedule(instant when, caf::strong_actor_ptr to, caf::message what);

private:
  class batch;
  class trigger;

  caf::actor_system& system_;
  std::mutex mutex_;
  std::weak_ptr<batch> latest_; // The clock owns it, and drops it when the system ends.
};

} // namespace rapid::detail
