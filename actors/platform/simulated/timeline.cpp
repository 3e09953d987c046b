#include "actors/platform/simulated/timeline.hpp"

#include <caf/scheduler/test_coordinator.hpp>

#include "rapid/options.hpp"

namespace rapid::detail {

timeline::testing_config::testing_config() {
  configure(*this);
  set("scheduler.policy", caf::atom("testing"));
}

timeline::timeline(std::uint64_t seed)
    : scheduler_(dynamic_cast<caf::scheduler::test_coordinator&>(system_.scheduler())),
      random_(seed) {
  // Like a real monotonic clock, it does not start at zero.
  scheduler_.clock().current_time = instant{std::chrono::hours{1}};
  system_.await_actors_before_shutdown(false);
}

timeline::~timeline() {
  clear();
}

void timeline::clear() {
  do {
    settle();
    heap_.clear();
    free_slots_.clear();
    std::exchange(events_, {});
    scheduler_.clock().cancel_all();
  } while (scheduler_.has_job());
}

instant timeline::now() const {
  return scheduler_.clock().current_time;
}

void timeline::at(instant when, std::function<void()> event) {
  if (free_slots_.empty()) {
    free_slots_.push_back(static_cast<std::uint32_t>(events_.size()));
    events_.emplace_back();
  }
  auto slot = free_slots_.back();
  free_slots_.pop_back();
  events_[slot] = std::move(event);
  auto ticks = (std::max(when, now()).time_since_epoch() + tick - duration{1}) / tick;
  heap_.push_back({instant{ticks * tick}, next_order_++, slot});
  std::push_heap(heap_.begin(), heap_.end(), std::greater{});
}

void timeline::settle() {
  auto& jobs = scheduler_.jobs;
  while (!jobs.empty()) {
    if (jobs.size() > 1)
      std::swap(jobs.front(), jobs[random_.below(jobs.size())]);
    if (watcher_)
      watcher_(scheduler_.next_job<caf::scheduled_actor>());
    scheduler_.try_run_once();
  }
}

/// The library's timers are events here. Those of an application's actors are on CAF's clock.
instant timeline::next_event() const {
  const auto& timers = scheduler_.clock().schedule();
  return std::min<instant>(heap_.empty() ? instant::max() : heap_.front().when,
                           timers.empty() ? instant::max() : timers.begin()->first);
}

void timeline::run_for(duration span) {
  auto end = now() + span;
  auto& clock = scheduler_.clock();
  settle();
  for (auto next = next_event(); next <= end; next = next_event()) {
    clock.advance_time(std::max(next, now()) - now());
    while (!heap_.empty() && heap_.front().when <= next) {
      std::pop_heap(heap_.begin(), heap_.end(), std::greater{});
      auto event = std::exchange(events_[heap_.back().slot], nullptr);
      free_slots_.push_back(heap_.back().slot);
      heap_.pop_back();
      event();
    }
    settle();
  }
  clock.advance_time(end - now());
}

bool timeline::run_until(const std::function<bool()>& done, duration limit, duration step) {
  auto end = now() + limit;
  for (settle(); !done(); run_for(std::min(step, end - now())))
    if (now() >= end)
      return false;
  return true;
}

} // namespace rapid::detail
