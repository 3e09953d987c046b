#pragma once

#include <atomic>

#include <caf/event_based_actor.hpp>

#include "actors/runtime/backlog.hpp"

namespace rapid::detail {

/// What `enqueue` returns.
using enqueued = std::conditional_t<(CAF_MAJOR_VERSION >= 1), bool, void>;

/// A base class, so that the clock outlives the timer that uses it.
struct clock_holder {
  std::shared_ptr<clock> own_clock;
};

/// The answer to a request of `dynamic_actor::send_request`.
struct reply {
  std::uint64_t request = 0;
  caf::message content;
};

inline const caf::error* error_in(const caf::message& answer) {
  return answer.match_elements<caf::error>() ? &answer.get_as<caf::error>(0) : nullptr;
}

/// The base of the patterns' actors. They are dynamically typed, since they carry messages of any
/// type, and neither an error nor an unknown message ends them. They keep track of their own
/// requests, and get each answer as a `reply`: CAF's table of requests cannot cancel one, and is
/// slow when it is large.
///
/// CAF may call `on_exit` from a destructor, where an actor can only send anonymously. An actor
/// that another node has heard of must not be hidden: CAF's registry holds it, and crashes if it is
/// still alive when the system ends.
class dynamic_actor : public caf::event_based_actor, private clock_holder, protected wake_timer {
public:
  dynamic_actor(caf::actor_config& config, std::shared_ptr<detail::clock> source);

  using event_based_actor::enqueue;
  enqueued enqueue(caf::mailbox_element_ptr mail, execution_unit* unit) override;

  /// Returns the number that the `reply` will have.
  std::uint64_t send_request(const caf::actor& to, caf::message content);

  /// The same, as one of `to`'s backlog. `is_instance` says whether the patterns have started `to`.
  std::uint64_t send_request(const caf::actor& to, caf::message content, const backlog& waiting,
                             instant deadline, bool is_instance);

protected:
  using wake_timer::now;

  static constexpr std::size_t least_batch = 8;

  /// A call passes several of these actors, and waking a thread for each would cost more than all
  /// their work. So one that has `load` calls under way, and at most one, runs on its sender's
  /// thread. With more, it queues up behind all other actors, and so finds its messages in batches.
  void note_load(std::size_t load) {
    pace_.store(load > 1 ? pace::last : pace::at_once, std::memory_order_relaxed);
  }

  /// Like `tell`, but the receiver may run on this thread. Only a handler may call it.
  template <class Message>
  void post(const caf::actor& to, Message&& message) {
    tell_from_handler(*this, to, std::forward<Message>(message));
  }

  /// The same for so many calls or outcomes. Several are a batch already, and need not queue up.
  template <class Message>
  void post(const caf::actor& to, Message&& message, std::size_t count) {
    auto* receiver = dynamic_cast<dynamic_actor*>(caf::actor_cast<caf::abstract_actor*>(to));
    if (receiver == nullptr || count < least_batch)
      return post(to, std::forward<Message>(message));
    receiver->enqueue_and_run(make_mail(std::forward<Message>(message)), context());
  }

  bool has_mail() { return !getf(is_terminated_flag) && !mailbox().empty(); }

  /// Calls `handler` with each message that the behavior does not know. Only a promise answers it.
  template <class Handler>
  void on_other(Handler handler) {
#if CAF_MAJOR_VERSION >= 1
    set_default_handler(
        [handler](caf::scheduled_actor*, caf::message& content) -> caf::skippable_result {
          handler(std::move(content));
          return caf::delegated<caf::message>{};
        });
#else
    set_default_handler(
        [handler](caf::scheduled_actor*, caf::message_view& view) -> caf::result<caf::message> {
          handler(view.move_content_to_message());
          return caf::delegated<caf::message>{};
        });
#endif
  }

private:
  enum class pace : std::uint8_t { ordinary, at_once, last };

  /// Runs this actor here and now, unless it is running or scheduled.
  void enqueue_and_run(caf::mailbox_element_ptr mail, execution_unit* unit);

  std::atomic<pace> pace_ = pace::ordinary;
};

} // namespace rapid::detail
