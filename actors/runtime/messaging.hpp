#pragma once

#include "actors/runtime/type_ids.hpp"

namespace rapid::detail {

/// Parts of a typed interface.
template <class Message>
using takes = signature_of<void, Message>;
template <class Request, class Answer>
using answers = signature_of<Answer, Request>;

/// A typed actor that takes these messages and answers none.
template <class... Messages>
using receiver = caf::typed_actor<takes<Messages>...>;

inline caf::mailbox_element_ptr make_mail(caf::strong_actor_ptr sender, caf::message_id id,
                                          caf::message content) {
#if CAF_MAJOR_VERSION >= 1
  return caf::make_mailbox_element(std::move(sender), id, std::move(content));
#else
  return caf::make_mailbox_element(std::move(sender), id, {}, std::move(content));
#endif
}

/// Mail with one value, and no sender.
template <class Message>
caf::mailbox_element_ptr make_mail(Message&& message) {
#if CAF_MAJOR_VERSION >= 1
  return caf::make_mailbox_element(nullptr, caf::make_message_id(), std::forward<Message>(message));
#else
  return caf::make_mailbox_element(nullptr, caf::make_message_id(), {},
                                   std::forward<Message>(message));
#endif
}

/// Takes the content out.
inline caf::message content_of(caf::mailbox_element& mail) {
#if CAF_MAJOR_VERSION >= 1
  return std::move(mail.payload);
#else
  return mail.move_content_to_message();
#endif
}

/// Gives an answer, unless it is empty and none was asked for. On CAF 1.x, a promise that is merely
/// dropped sends an error, which ends most actors.
inline void fulfil(caf::response_promise promise, caf::message answer = {}) {
  if (CAF_MAJOR_VERSION >= 1 || !promise.async() || !answer.empty())
    promise.deliver(std::move(answer));
}

/// Sends with no sender. Does nothing if `to` is null.
template <class To, class Message>
void tell(const To& to, Message&& message) {
  if (to)
    portable::send_to(to, std::forward<Message>(message));
}

/// The same from one of `self`'s handlers. That spares waking a thread, and the receiver may even
/// run on this one.
template <class Message>
void tell_from_handler(caf::local_actor& self, const caf::actor& to, Message&& message) {
  if (to)
    to->enqueue(make_mail(std::forward<Message>(message)), self.context());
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
  to->enqueue(make_mail(nullptr, caf::make_message_id(), std::move(what)), nullptr);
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

} // namespace rapid::detail
