#pragma once

#include "consensus/leases/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

struct withdrawal_requested {};

/// Asks for `leaving_tag`.
struct announce_leave {};
/// Each of these two gets one `step_done`.
struct stop_instances {};
struct stop_serving {};

/// States have been saved or moved since this was last told.
struct stopping_advanced {};

struct withdrawn {};

struct step_done {
  /// 1 for `stop_instances`, and 2 for `stop_serving`.
  int step = 0;
};

/// What the patterns do before their member leaves, while it still has a lease. First a view moves
/// its keys, so that each goes on elsewhere as soon as its own instance has stopped. Then it stops
/// what is left, and then it answers the calls that it has taken. No step waits for ever.
class withdrawal : public machine {
public:
  withdrawal(environment given, duration stop_time)
      : machine(std::move(given)), stop_time_(stop_time) {}

  void on(const view_seen& latest) {
    seen_ = latest;
    if (is<announcing>(phase_) && !can_announce())
      stop();
  }

  void on(const withdrawal_requested&) {
    RAPID_INVARIANT(is<serving>(phase_));
    if (!can_announce())
      return stop();
    tell(announce_leave{});
    enter(announcing{}, 3 * times().probe_interval);
  }

  void on(const step_done& news) {
    if (news.step == 1 && is<stopping>(phase_)) {
      tell(stop_serving{});
      enter(finishing{}, stop_time_);
    } else if (news.step == 2 && is<finishing>(phase_)) {
      phase_ = done{};
      tell(withdrawn{});
    }
  }

  /// Very many states take longer than one instance may, and are waited for while they move.
  void on(const stopping_advanced&) {
    if (is<stopping>(phase_))
      enter(stopping{}, stop_time_ + times().probe_interval);
  }

  void on(const wake&) {
    if (is<serving>(phase_) || is<done>(phase_))
      return;
    if (now() < step_ends_)
      return wake_at(step_ends_);
    if (is<announcing>(phase_))
      return stop();
    log(severity::warn, is<stopping>(phase_) ? "leaving, though an instance is stuck in a handler, "
                                               "or its state could not be saved or moved"
                                             : "leaving, though some calls have had no answer");
    on(step_done{is<stopping>(phase_) ? 1 : 2});
  }

private:
  struct serving {};
  struct announcing {};
  struct stopping {};
  struct finishing {};
  struct done {};

  /// The placement of release 0.1.0 ignores the tag.
  bool can_announce() const {
    const auto* self = seen_.view.find(seen_.self);
    return self != nullptr && seen_.view.size() > 1 && carries(*self, hosts_tag)
           && !carries(*self, leaving_tag) && !has_old_member(seen_.view);
  }

  void stop() {
    tell(stop_instances{});
    enter(stopping{}, stop_time_ + times().probe_interval);
  }

  template <class Phase>
  void enter(Phase next, duration limit) {
    phase_ = next;
    wake_at(step_ends_ = now() + limit);
  }

  duration stop_time_;
  std::variant<serving, announcing, stopping, finishing, done> phase_;
  view_seen seen_;
  instant step_ends_{};
};

} // namespace rapid::detail
