#pragma once

#include <atomic>
#include <mutex>

#include "actors/runtime/backlog.hpp"
#include "actors/runtime/job_catcher.hpp"
#include "rapid/detail/instance_recipe.hpp"

namespace rapid::detail {

/// The member's lease, as the instances of one name see it, and those that wait for its renewal.
class shared_lease {
public:
  explicit shared_lease(std::shared_ptr<const clock> source) : clock_(std::move(source)) {}

  instant until() const noexcept { return until_; }

  void set(instant until) {
    until_ = until;
    wake_all();
  }

  /// Has each instance that is held still look at its gate again.
  void wake_all() {
    std::vector<caf::strong_actor_ptr> held;
    {
      const std::lock_guard lock{mutex_};
      held.swap(held_);
    }
    for (auto& each : held) {
      auto* actor = static_cast<caf::scheduled_actor*>(each.release()->get());
      schedule_job(actor->system(), actor); // The scheduler takes the reference over.
    }
  }

private:
  friend class lease_gate;

  std::shared_ptr<const clock> clock_;
  std::atomic<instant> until_{instant::min()};
  std::mutex mutex_;
  std::vector<caf::strong_actor_ptr> held_;
};

/// Lets one instance work while the lease runs, and up to its own end.
class lease_gate : public instance_gate {
public:
  explicit lease_gate(std::shared_ptr<shared_lease> lease) : lease_(std::move(lease)) {}

  /// No renewal reaches beyond that. One that is held still learns of it by `wake_all`.
  void end_at(instant when) noexcept { end_ = when; }
  bool has_end() const noexcept { return end_.load() != instant::max(); }

  /// From now on it runs without a lease, up to its end. Only for a gate whose `take` then keeps
  /// all work from the actor.
  void depose() noexcept { is_deposed_ = true; }
  bool is_deposed() const noexcept { return is_deposed_; }

  verdict admit(caf::scheduled_actor& actor) override {
    ++turns_on_this_thread;
    if (auto found = judge(); found != verdict::wait)
      return found;
    const std::lock_guard lock{lease_->mutex_};
    auto found = judge();
    if (found == verdict::wait)
      lease_->held_.emplace_back(actor.ctrl());
    return found;
  }

private:
  verdict judge() const {
    // The end is set before the renewal that must not reach it, so it is read after.
    auto until = lease_->until();
    auto end = end_.load();
    auto now = lease_->clock_->now();
    if (is_deposed_)
      return now < end && has_started ? verdict::work : verdict::end;
    return now >= end ? verdict::end : now < until ? verdict::work : verdict::wait;
  }

  std::shared_ptr<shared_lease> lease_;
  std::atomic<instant> end_{instant::max()};
  std::atomic<bool> is_deposed_ = false;
};

} // namespace rapid::detail
