#pragma once

#include <memory>

#include "actors/runtime/wake_timer.hpp"

namespace rapid::detail {

/// Counts the turns that instances have begun on this thread. It stands still while an actor
/// handles one message.
inline thread_local std::uint64_t turns_on_this_thread = 0;

/// What a call becomes once its deadline has passed: a system message, which CAF answers with an
/// error by itself.
inline caf::message expired_call() {
  return caf::make_message(caf::sys_atom_v, caf::get_atom_v, "expired");
}

/// One for each call that waits. The clock is the backlog's.
using backlog_ticket = std::shared_ptr<const std::shared_ptr<const clock>>;

/// On CAF 1.x, a call in a mailbox.
struct waiting_call {
  caf::message open() { return (*ticket)->now() < deadline ? std::move(content) : expired_call(); }

  caf::message content;
  instant deadline;
  backlog_ticket ticket;
};

/// The calls that wait in one actor's mailbox. It counts them, since CAF's mailboxes have no bound,
/// and no size that another actor may read. And it keeps a call from its handler once its deadline
/// has passed.
class backlog {
public:
  explicit backlog(std::shared_ptr<const clock> source)
      : ticket_(std::make_shared<const std::shared_ptr<const clock>>(std::move(source))) {}

  std::size_t size() const noexcept { return static_cast<std::size_t>(ticket_.use_count() - 1); }

  /// `is_instance` says whether `to` is `gated`.
  caf::mailbox_element_ptr mail_for(caf::abstract_actor& to, [[maybe_unused]] bool is_instance,
                                    caf::strong_actor_ptr sender, caf::message_id id,
                                    caf::message content, instant deadline) const {
    // A blocking actor has no handler for the system message that a late call becomes.
    if (to.getf(caf::abstract_actor::is_blocking_flag))
      return make_mail(std::move(sender), id, std::move(content));
#if CAF_MAJOR_VERSION >= 1
    waiting_call call{std::move(content), deadline, ticket_};
    if (is_instance)
      return make_mail(std::move(sender), id, caf::make_message(std::move(call)));
    // Any actor runs an action when its turn has come. This one puts the call next in line.
    auto* self = dynamic_cast<caf::scheduled_actor*>(&to);
    if (self == nullptr)
      return make_mail(std::move(sender), id, std::move(call.content));
    auto open = [self, sender, id, call = std::move(call)]() mutable {
      self->mailbox().push_front(make_mail(std::move(sender), id, call.open()));
    };
    return make_mail(sender, id, caf::make_message(caf::make_single_shot_action(std::move(open))));
#else
    return caf::mailbox_element_ptr{
        new mail{std::move(sender), id, std::move(content), deadline, ticket_}};
#endif
  }

  /// Whether that is the answer to a call which was kept from its handler.
  static bool is_expiry(const caf::message& answer) {
    return answer.match_elements<caf::error>()
           && answer.get_as<caf::error>(0) == caf::sec::unsupported_sys_key;
  }

private:
#if CAF_MAJOR_VERSION < 1
  using turn = std::pair<const void*, std::uint64_t>;

  class mail final : public caf::mailbox_element {
  public:
    mail(caf::strong_actor_ptr from, caf::message_id id, caf::message content, instant deadline,
         backlog_ticket held)
        : mailbox_element(std::move(from), id, {}), content_(std::move(content)),
          deadline_(deadline), ticket_(std::move(held)) {}

    caf::type_erased_tuple& content() override { return opened(); }
    const caf::type_erased_tuple& content() const override { return opened(); }
    caf::message move_content_to_message() override { return std::move(opened()); }
    caf::message copy_content_to_message() const override { return opened(); }

  private:
    /// CAF looks at the content when the message's turn has come, and again in a later turn if the
    /// actor has skipped it. A late one then becomes a system message, which CAF answers with an
    /// error by itself. It must not change within a turn.
    caf::message& opened() const {
      const turn current{&turns_on_this_thread, turns_on_this_thread};
      if (std::exchange(last_look_, current) != current && (*ticket_)->now() >= deadline_)
        content_ = expired_call();
      return content_;
    }

    mutable caf::message content_;
    instant deadline_;
    mutable turn last_look_{};
    backlog_ticket ticket_;
  };
#endif

  backlog_ticket ticket_;
};

} // namespace rapid::detail
