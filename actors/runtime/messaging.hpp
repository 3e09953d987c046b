#pragma once

#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/local_actor.hpp>
#include <caf/send.hpp>
#include <caf/typed_actor.hpp>

namespace rapid::detail {

/// Parts of a typed interface.
template <class Message>
using takes = caf::reacts_to<Message>;
template <class Request, class Answer>
using answers = typename caf::replies_to<Request>::template with<Answer>;

/// A typed actor that takes these messages and answers none.
template <class... Messages>
using receiver = caf::typed_actor<takes<Messages>...>;

/// Sends with no sender. Does nothing if `to` is null.
template <class To, class Message>
void tell(const To& to, Message&& message) {
  if (to)
    caf::anon_send(to, std::forward<Message>(message));
}

/// The same from one of `self`'s handlers. That spares waking a thread, and the receiver may even
/// run on this one.
template <class Message>
void tell_from_handler(caf::local_actor& self, const caf::actor& to, Message&& message) {
  if (to)
    to->enqueue(caf::make_mailbox_element(nullptr, caf::make_message_id(), {},
                                          std::forward<Message>(message)),
                self.context());
}

/// Sends as `self`, for a receiver that looks at the sender.
template <class Self, class To, class Message>
void tell_as(Self* self, const To& to, Message&& message) {
  self->send(to, std::forward<Message>(message));
}

template <class To>
void tell_exit(const To& to, caf::exit_reason reason) {
  caf::anon_send_exit(to, reason);
}

/// Calls `answered` or `failed` later, in `self`.
template <class Self, class To, class Timeout, class Request, class Answered, class Failed>
void ask(Self* self, const To& to, Timeout timeout, Request&& request, Answered answered,
         Failed failed) {
  self->request(to, timeout, std::forward<Request>(request))
      .then(std::move(answered), std::move(failed));
}

/// The same from a `caf::scoped_actor`, which blocks.
template <class Self, class To, class Timeout, class Request, class Answered, class Failed>
void ask_and_wait(Self& self, const To& to, Timeout timeout, Request request, Answered answered,
                  Failed failed) {
  self->request(to, timeout, std::move(request)).receive(std::move(answered), std::move(failed));
}

/// Puts a message of any type into a mailbox, with no sender.
inline void deliver(const caf::strong_actor_ptr& to, caf::message what) {
  to->enqueue(nullptr, caf::make_message_id(), std::move(what), nullptr);
}

/// Leaves it to `to` to answer the current request.
template <class Self, class To, class Request>
auto hand_over(Self* self, const To& to, Request&& request) {
  return self->delegate(to, std::forward<Request>(request));
}

/// Calls `handler(address, reason)` when an actor that `self` monitors has ended.
template <class Self, class Handler>
void on_down(Self* self, Handler handler) {
  self->set_down_handler([handler](caf::down_msg& down) { handler(down.source, down.reason); });
}

/// The same as a handler for the `receive` of a `caf::scoped_actor`.
template <class Handler>
auto when_down(Handler handler) {
  return [handler](const caf::down_msg& down) { handler(down.source, down.reason); };
}

/// Calls `handler(reason)` for an exit message, which then no longer ends `self`.
template <class Self, class Handler>
void on_exit_message(Self* self, Handler handler) {
  self->set_exit_handler([handler](caf::exit_msg& exit) { handler(exit.reason); });
}

/// Calls `handler(error)` for an error that nothing else handles, which then no longer ends `self`.
template <class Self, class Handler>
void on_error(Self* self, Handler handler) {
  self->set_error_handler([handler](caf::error& error) { handler(error); });
}

/// Only argument-dependent lookup finds this, and so only for the types of this namespace.
void is_internal_type(...);

} // namespace rapid::detail

/// No internal type ever leaves the process, so none needs to be serialized.
template <class Message>
requires requires(Message* message) {
  is_internal_type(message);
}
struct caf::allowed_unsafe_message_type<Message> : std::true_type {};
