#include "actors/platform/timer_queue.hpp"

#include <sys/timerfd.h>
#include <system_error>
#include <unistd.h>
#include <utility>
#include <vector>

namespace rapid::detail {

timer_queue::timer_queue()
    : descriptor_(timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC)) {
  if (descriptor_ < 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a timer");
}

timer_queue::~timer_queue() {
  ::close(descriptor_);
}

timer_queue::timer_map::node_type timer_queue::take(owner whose) {
  auto entry = by_owner_.extract(whose);
  return entry ? by_time_.extract(entry.mapped()) : timer_map::node_type{};
}

void timer_queue::set(owner whose, instant when, std::function<void()> fire) {
  auto slack = std::clamp<duration>((when - std::chrono::steady_clock::now()) / 64, {},
                                    std::chrono::milliseconds{2});
  timer_map::node_type replaced;
  const std::lock_guard lock{mutex_};
  if (is_closed_)
    return;
  replaced = take(whose);
  by_owner_[whose] = by_time_.emplace(when, timer{whose, slack, std::move(fire)});
  arm();
}

void timer_queue::cancel(owner whose) {
  timer_map::node_type dropped;
  const std::lock_guard lock{mutex_};
  dropped = take(whose);
  arm();
}

void timer_queue::fire_due() {
  std::vector<timer_map::node_type> due;
  {
    const std::lock_guard lock{mutex_};
    auto now = std::chrono::steady_clock::now();
    while (!by_time_.empty() && by_time_.begin()->first <= now)
      due.push_back(take(by_time_.begin()->second.whose));
    armed_for_ = instant::max(); // Arming also makes the descriptor unreadable.
    arm();
  }
  for (const auto& each : due)
    each.mapped().fire();
}

void timer_queue::arm() {
  instant due{}; // Zero disarms.
  if (!by_time_.empty())
    due = std::max(by_time_.begin()->first + by_time_.begin()->second.slack, instant{duration{1}});
  if (std::exchange(armed_for_, due) == due)
    return;
  constexpr std::chrono::seconds second{1};
  const itimerspec once{
      {}, {due.time_since_epoch() / second, (due.time_since_epoch() % second).count()}};
  timerfd_settime(descriptor_, TFD_TIMER_ABSTIME, &once, nullptr);
}

void timer_queue::close() {
  timer_map dropped;
  const std::lock_guard lock{mutex_};
  is_closed_ = true;
  by_owner_.clear();
  dropped.swap(by_time_);
}

} // namespace rapid::detail
