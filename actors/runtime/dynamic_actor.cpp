#include "actors/runtime/dynamic_actor.hpp"

#include "actors/runtime/job_catcher.hpp"
#include "actors/runtime/link_messages.hpp"

namespace rapid::detail {

namespace {

/// Notes that an actor has become runnable, in place of scheduling it.
struct runnable_note final : job_catcher {
  using job_catcher::job_catcher;

  void take(caf::resumable*) override { is_runnable = true; }

  bool is_runnable = false;
};

bool is_frame(const caf::mailbox_element& mail) {
  return mail.mid.is_async()
         && mail.content().match_elements<frame_atom, std::uint64_t, std::string>();
}

caf::message answer_in(caf::mailbox_element& mail) {
#if CAF_MAJOR_VERSION == 1 && CAF_MINOR_VERSION == 0
  // CAF 1.0 fails a request to an actor that has ended with that actor's exit reason, which may be
  // empty. Only those answers have no sender.
  if (!mail.sender && mail.content().match_elements<caf::error>())
    return caf::make_message(caf::make_error(caf::sec::request_receiver_down));
#endif
  return content_of(mail);
}

/// How many messages an actor takes on a thread that it has borrowed.
constexpr std::size_t borrowed_turn = 4;

} // namespace

dynamic_actor::dynamic_actor(caf::actor_config& config, std::shared_ptr<detail::clock> source)
    : event_based_actor(config), clock_holder{std::move(source)}, wake_timer(*own_clock, ctrl()) {
  set_error_handler([](const caf::error&) {});
  set_default_handler(caf::drop);
}

enqueued dynamic_actor::enqueue(caf::mailbox_element_ptr mail, execution_unit* unit) {
  if (mail->mid.is_response())
    mail = make_mail(reply{mail->mid.request_id().integer_value(), answer_in(*mail)});
  // With no unit the sender is no actor. It may be CAF's clock, which a handler would wait for.
  auto how = pace_.load(std::memory_order_relaxed);
  // A frame is a batch already.
  if (unit == nullptr || !(how == pace::at_once || (how == pace::last && is_frame(*mail))))
    return event_based_actor::enqueue(std::move(mail), how == pace::last ? nullptr : unit);
  enqueue_and_run(std::move(mail), unit);
  return static_cast<enqueued>(true);
}

void dynamic_actor::enqueue_and_run(caf::mailbox_element_ptr mail, execution_unit* unit) {
  runnable_note note{system()};
  event_based_actor::enqueue(std::move(mail), &note);
  if (!note.is_runnable)
    return;
  // As a worker would, this holds a reference until the actor has nothing to do.
  if (resume(unit, borrowed_turn) == resume_later)
    schedule_job(system(), this);
  else
    intrusive_ptr_release(ctrl());
}

std::uint64_t dynamic_actor::send_request(const caf::actor& to, caf::message content) {
  auto id = new_request_id(caf::message_priority::normal);
  to->enqueue(make_mail(ctrl(), id, std::move(content)), context());
  return id.request_id().integer_value();
}

std::uint64_t dynamic_actor::send_request(const caf::actor& to, caf::message content,
                                          const backlog& waiting, instant deadline,
                                          bool is_instance) {
  auto id = new_request_id(caf::message_priority::normal);
  to->enqueue(
      waiting.mail_for(*to.operator->(), is_instance, ctrl(), id, std::move(content), deadline),
      context());
  return id.request_id().integer_value();
}

} // namespace rapid::detail
