#include "actors/platform/simulated/timeline.hpp"

#include "actors/runtime/stepped_system.hpp"

namespace rapid::detail {

// Like a real monotonic clock, it does not start at zero.
timeline::timeline(std::uint64_t seed, const caf::actor_system_config* model)
    : actors_(std::make_unique<stepped_system>(instant{std::chrono::hours{1}}, model)),
      random_(seed) {}

caf::actor_system& timeline::system() noexcept {
  return actors_->system();
}

timeline::~timeline() {
  actors_->forget_serialized_actors();
  clear();
}

void timeline::clear() {
  do {
    settle();
    heap_.clear();
    free_slots_.clear();
    std::exchange(events_, {});
    actors_->cancel_timers();
  } while (actors_->runnable() > 0);
}

instant timeline::now() const {
  return actors_->now();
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
  while (auto count = actors_->runnable())
    actors_->run(count > 1 ? random_.below(count) : 0, watcher_);
}

/// The library's timers are events here. Those of an application's actors are on CAF's clock.
instant timeline::next_event() const {
  return std::min<instant>(heap_.empty() ? instant::max() : heap_.front().when,
                           actors_->next_timer());
}

void timeline::run_for(duration span) {
  auto end = now() + span;
  settle();
  for (auto next = next_event(); next <= end; next = next_event()) {
    actors_->advance_to(std::max(next, now()));
    while (!heap_.empty() && heap_.front().when <= next) {
      std::pop_heap(heap_.begin(), heap_.end(), std::greater{});
      auto event = std::exchange(events_[heap_.back().slot], nullptr);
      free_slots_.push_back(heap_.back().slot);
      heap_.pop_back();
      event();
    }
    settle();
  }
  actors_->advance_to(end);
}

bool timeline::run_until(const std::function<bool()>& done, duration limit, duration step) {
  auto end = now() + limit;
  for (settle(); !done(); run_for(std::min(step, end - now())))
    if (now() >= end)
      return false;
  return true;
}

} // namespace rapid::detail
