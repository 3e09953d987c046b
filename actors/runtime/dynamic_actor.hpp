#pragma once

#include <caf/actor_registry.hpp>
#include <caf/event_based_actor.hpp>

#include "actors/runtime/wake_timer.hpp"

namespace rapid::detail {

/// The actor system's own clock.
class caf_clock : public clock {
public:
  explicit caf_clock(caf::actor_system& system) : source_(system.clock()) {}

  instant now() const override { return source_.now(); }

  void schedule(instant when, caf::strong_actor_ptr to, caf::message what) override {
    source_.schedule_message(
        when, std::move(to),
        caf::make_mailbox_element(nullptr, caf::make_message_id(), {}, std::move(what)));
  }

private:
  caf::actor_clock& source_;
};

/// A base class, so that the clock is made before the timer that uses it.
struct caf_clock_holder {
  caf_clock own_clock;
};

/// The answer to a request of `requesting_actor::send_request`.
struct reply {
  std::uint64_t request = 0;
  caf::message content;
};

/// The base of the patterns' actors. They are dynamically typed, since they carry messages of any
/// type, and neither an error nor an unknown message ends them.
///
/// CAF may call `on_exit` from a destructor, where an actor can only send anonymously. An actor
/// that another node has heard of must not be hidden: CAF's registry holds it, and crashes if it is
/// still alive when the system ends.
class dynamic_actor : public caf::event_based_actor,
                      private caf_clock_holder,
                      protected wake_timer {
public:
  explicit dynamic_actor(caf::actor_config& config)
      : event_based_actor(config), caf_clock_holder{caf_clock{system()}},
        wake_timer(own_clock, ctrl()) {
    set_error_handler([](const caf::error&) {});
    set_default_handler(caf::drop);
  }

protected:
  using wake_timer::now;

  /// Calls `handler` with each message that the behavior does not know. It returns a
  /// `caf::result<caf::message>`.
  template <class Handler>
  void on_other(Handler handler) {
    set_default_handler(
        [handler](caf::scheduled_actor*, caf::message_view& view) -> caf::result<caf::message> {
          return handler(view.move_content_to_message());
        });
  }
};

/// An actor that keeps track of its own requests, and gets their answers as `reply`. CAF's table of
/// requests cannot cancel one, and is slow when it is large.
class requesting_actor : public dynamic_actor {
public:
  using dynamic_actor::dynamic_actor;
  using dynamic_actor::enqueue;

  void enqueue(caf::mailbox_element_ptr mail, caf::execution_unit* unit) override {
    if (mail->mid.is_response())
      mail = caf::make_mailbox_element(
          nullptr, caf::make_message_id(), {},
          reply{mail->mid.request_id().integer_value(), mail->move_content_to_message()});
    dynamic_actor::enqueue(std::move(mail), unit);
  }

protected:
  /// Returns the number that the `reply` will have.
  std::uint64_t send_request(const caf::actor& to, const caf::message& content) {
    auto number = new_request_id(caf::message_priority::normal);
    to->enqueue(ctrl(), number, content, context());
    return number.request_id().integer_value();
  }
};

/// The first string in the message, or null.
inline const std::string* key_of(const caf::message& content) {
  for (std::size_t i = 0; i < content.size(); ++i)
    if (content.match_element<std::string>(i))
      return &content.get_as<std::string>(i);
  return nullptr;
}

/// An instance host's answer to a message that it has not passed on, and that should be sent again.
inline caf::error not_here() {
  return {1, caf::atom("rapid_move")};
}

inline bool is_not_here(const caf::error& error) {
  return error && error.category() == caf::atom("rapid_move");
}

} // namespace rapid::detail
