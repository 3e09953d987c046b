#pragma once

#include <optional>

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/send.hpp>

#include "actors/patterns/directory.hpp"

namespace rapid::detail {

struct alarm {
  caf::actor_clock::time_point due;
};

/// The base of the patterns' actors: one timer. They are dynamically typed, since they carry
/// messages of any type, and errors or strays do not end them. CAF may call `on_exit` from a
/// destructor, where an actor can only send anonymously. None that another node has heard of may be
/// hidden: CAF's registry holds it, and crashes if it is still alive when the system ends.
class pattern_actor : public caf::event_based_actor {
public:
  using time_point = caf::actor_clock::time_point;

  explicit pattern_actor(caf::actor_config& config) : event_based_actor(config) {
    set_error_handler([](const caf::error&) {});
    set_default_handler(caf::drop);
  }

protected:
  time_point now() { return clock().now(); }

  /// Asks for an `alarm` at `when` or sooner.
  void wake_at(time_point when) {
    if (armed_ && *armed_ <= when)
      return;
    armed_ = when;
    clock().schedule_message(
        when, ctrl(), caf::make_mailbox_element(nullptr, caf::make_message_id(), {}, alarm{when}));
  }

  /// The handler for `alarm`, which calls `action` unless the timer is stale.
  template <class Action>
  auto on_alarm(Action action) {
    return [this, action](const alarm& timer) {
      if (armed_ == timer.due) {
        armed_.reset();
        action();
      }
    };
  }

private:
  std::optional<time_point> armed_;
};

} // namespace rapid::detail

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::detail::alarm)
