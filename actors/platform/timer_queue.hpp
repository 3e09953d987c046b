#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// The timers of one member's actors, one each at most, behind one descriptor that the transport's
/// thread polls. On an idle member, waking threads is most of the cost. CAF's clock would wake its
/// own for each timer that is set, and cannot take one back.
///
/// A timer is never early. To fire with others, it may be late by 2 ms. Any thread may call this.
class timer_queue {
public:
  using owner = const void*;

  /// @throws std::system_error
  timer_queue();
  timer_queue(const timer_queue&) = delete;
  timer_queue& operator=(const timer_queue&) = delete;
  ~timer_queue();

  /// Readable when `fire_due` has work.
  int descriptor() const noexcept { return descriptor_; }

  /// Replaces the owner's timer.
  void set(owner whose, instant when, std::function<void()> fire);
  void cancel(owner whose);

  void fire_due();

  /// Drops all timers, and takes no more.
  void close();

private:
  struct timer {
    owner whose;
    duration slack;
    std::function<void()> fire;
  };
  using timer_map = std::multimap<instant, timer>;

  /// A timer may be the last to hold an actor, so the caller keeps it until the lock is released.
  timer_map::node_type take(owner whose);
  void arm();

  int descriptor_;
  std::mutex mutex_;
  timer_map by_time_;
  std::map<owner, timer_map::iterator> by_owner_;
  instant armed_for_{};
  bool is_closed_ = false;
};

} // namespace rapid::detail
