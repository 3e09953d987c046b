#pragma once

#include "actors/runtime/messaging.hpp"
#include "consensus/protocol/events.hpp"

namespace rapid::detail {

/// Where an actor gets the time from. It is monotonic: the wall clock is never read.
class clock {
public:
  virtual ~clock() = default;

  virtual instant now() const = 0;
  virtual void schedule(instant when, caf::strong_actor_ptr to, caf::message what) = 0;

  /// Says that the actor's timer is no longer wanted, as `schedule` does of its earlier ones. They
  /// may still fire.
  virtual void cancel(const caf::actor_control_block*) {}
};

/// The one timer of an actor. It keeps only the earliest time that was asked for, so whoever is
/// woken must ask again for any later one.
class wake_timer {
public:
  wake_timer(clock& source, caf::actor_control_block* owner) : clock_(source), owner_(owner) {}

  wake_timer(const wake_timer&) = delete;
  wake_timer& operator=(const wake_timer&) = delete;

  ~wake_timer() {
    if (armed_)
      clock_.cancel(owner_);
  }

  instant now() const { return clock_.now(); }

  /// Asks for a `wake` at `when` or sooner.
  void wake_at(std::optional<instant> when) {
    if (!when || (armed_ && *armed_ <= *when))
      return;
    armed_ = when;
    clock_.schedule(*when, owner_, caf::make_message(wake{*when}));
  }

  /// Asks for a `wake` at `when`, and for none sooner.
  void wake_only_at(instant when) {
    if (armed_ < when)
      armed_.reset();
    wake_at(when);
  }

  /// False for a `wake` that an earlier one has replaced.
  bool take(const wake& timer) {
    auto is_due = armed_ == timer.due;
    if (is_due)
      armed_.reset();
    return is_due;
  }

  /// The handler for `wake`, which calls `action` when the timer is due.
  template <class Action>
  auto on_wake(Action action) {
    return [this, action](const wake& timer) {
      if (take(timer))
        action();
    };
  }

private:
  clock& clock_;
  caf::actor_control_block* owner_;
  std::optional<instant> armed_;
};

} // namespace rapid::detail
