#include "actors/runtime/backlog.hpp"

#if CAF_MAJOR_VERSION >= 1

namespace rapid::detail {
namespace {

/// CAF lets only a subclass see the handler, but a subclass may hand out a pointer to the member.
caf::error handle_exception(caf::scheduled_actor& self) {
  struct access : caf::scheduled_actor {
    static auto member() { return &access::exception_handler_; }
  };
  auto thrown = std::current_exception();
  return self.call_handler(self.*access::member(), &self, thrown);
}

/// A call that is skipped goes back into its wrapper, and so is still counted and can still expire.
caf::invoke_message_result consume_past(instance_gate& gate, caf::scheduled_actor& self,
                                        caf::mailbox_element& mail) {
  caf::message wrapper;
  if (mail.payload.match_elements<waiting_call>()) {
    wrapper = std::move(mail.payload);
    mail.payload = wrapper.get_mutable_as<waiting_call>(0).open();
  }
  auto result = gate.take(mail) ? caf::invoke_message_result::consumed : self.consume(mail);
  gate.end_turn();
  if (wrapper && result == caf::invoke_message_result::skipped) {
    wrapper.get_mutable_as<waiting_call>(0).content = std::move(mail.payload);
    mail.payload = std::move(wrapper);
  }
  return result;
}

} // namespace

caf::resumable::resume_result gated_mailbox::take_one(caf::scheduled_actor& self,
                                                      instance_gate& gate, execution_unit* unit) {
  self.context(unit);
  if (self.getf(caf::abstract_actor::is_terminated_flag))
    return caf::resumable::done;
  auto mail = self.initialized() ? self.mailbox().pop_front() : nullptr;
  if (self.initialized() && !mail)
    return self.mailbox().try_block() ? caf::resumable::awaiting_message
                                      : caf::resumable::resume_later;
  try {
    if (!mail) {
      static_cast<caf::local_actor&>(self).initialize();
    } else if (auto result = consume_past(gate, self, *mail);
               result == caf::invoke_message_result::skipped) {
      skipped_.push_back(std::move(mail));
      return caf::resumable::resume_later;
    }
    // The flows that the turn has begun are a turn of their own, as they too may save or throw.
    do
      self.run_actions();
    while (gate.end_turn());
  } catch (...) {
    auto error = handle_exception(self);
    if (mail)
      self.make_response_promise().deliver(error);
    self.quit(std::move(error));
  }
  put_back(self);
  if (finalize(self, gate))
    return caf::resumable::done;
  self.set_receive_timeout();
  return caf::resumable::resume_later;
}

bool gated_mailbox::finalize(caf::scheduled_actor& self, instance_gate& gate) {
  self.run_actions();
  self.bhvr_stack().cleanup();
  if (self.alive())
    return false;
  auto reason = self.fail_state();
  gate.note_end(reason);
  // CAF tells of an end first, so the key's next instance could start beside this one's
  // destructors.
  self.on_exit();
  self.cleanup(std::move(reason), self.context());
  return true;
}

void gated_mailbox::put_back(caf::scheduled_actor& self) {
  for (; !skipped_.empty(); skipped_.pop_back())
    self.mailbox().push_front(std::move(skipped_.back()));
}

} // namespace rapid::detail

#endif
