#pragma once

#include <memory>

#include <caf/mailbox_element.hpp>
#include <caf/sec.hpp>

#include "actors/runtime/wake_timer.hpp"

namespace rapid::detail {

/// Counts the turns that instances have begun on this thread. It stands still while an actor
/// handles one message.
inline thread_local std::uint64_t turns_on_this_thread = 0;

/// The calls that wait in one actor's mailbox. It counts them, since CAF's mailboxes have no bound,
/// and no size that another actor may read. And it keeps a call from its handler once its deadline
/// has passed.
class backlog {
public:
  explicit backlog(std::shared_ptr<const clock> source)
      : ticket_(std::make_shared<const std::shared_ptr<const clock>>(std::move(source))) {}

  std::size_t size() const noexcept { return static_cast<std::size_t>(ticket_.use_count() - 1); }

  caf::mailbox_element_ptr make_mail(caf::strong_actor_ptr sender, caf::message_id id,
                                     caf::message content, instant deadline) const {
    return caf::mailbox_element_ptr{
        new mail{std::move(sender), id, std::move(content), deadline, ticket_}};
  }

  /// Whether that is the answer to a call which was kept from its handler.
  static bool is_expiry(const caf::message& answer) {
    return answer.match_elements<caf::error>()
           && answer.get_as<caf::error>(0) == caf::sec::unsupported_sys_key;
  }

private:
  using ticket = std::shared_ptr<const std::shared_ptr<const clock>>;

  using turn = std::pair<const void*, std::uint64_t>;

  class mail final : public caf::mailbox_element {
  public:
    mail(caf::strong_actor_ptr from, caf::message_id id, caf::message content, instant deadline,
         ticket held)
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
        content_ = caf::make_message(caf::sys_atom::value, caf::get_atom::value, "expired");
      return content_;
    }

    mutable caf::message content_;
    instant deadline_;
    mutable turn last_look_{};
    ticket ticket_;
  };

  ticket ticket_;
};

} // namespace rapid::detail
