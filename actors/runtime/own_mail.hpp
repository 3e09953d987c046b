#pragma once

#include <caf/scheduled_actor.hpp>

namespace rapid::detail {

/// A message with its envelope, as it lies in a mailbox.
using raw_mail = caf::mailbox_element;

/// The message that an application's actor is about to take, for library code that runs in that
/// actor and looks at it first.
class own_mail {
public:
  own_mail(caf::scheduled_actor& self, caf::mailbox_element& mail) : self_(self), mail_(mail) {
    self.current_mailbox_element(&mail);
  }

  /// Null unless the message is just such a value.
  template <class Content>
  const Content* as() const {
    const auto& content = mail_.content();
    return content.match_elements<Content>() ? &content.get_as<Content>(0) : nullptr;
  }

  /// Whether it answers a request that was made after that `request_mark`.
  bool answers_request_after(std::uint64_t mark) const {
    return mail_.mid.is_response() && mail_.mid.request_id().integer_value() > mark;
  }

  /// Does nothing unless it is a request.
  void answer(caf::message content) const {
    if (mail_.mid.is_request())
      self_.make_response_promise().deliver(std::move(content));
  }

private:
  caf::scheduled_actor& self_;
  caf::mailbox_element& mail_;
};

/// Stands between the requests that the actor has made, and those that it will.
inline std::uint64_t request_mark(caf::scheduled_actor& self) {
  return self.new_request_id(caf::message_priority::normal).request_id().integer_value();
}

/// The requests for whose answers the actor puts all other messages off. CAF lets only a subclass
/// see them, but a subclass may hand out a pointer to the member.
inline auto& awaited_answers(caf::scheduled_actor& self) {
  struct access : caf::scheduled_actor {
    static auto member() { return &access::awaited_responses_; }
  };
  return self.*access::member();
}

} // namespace rapid::detail
