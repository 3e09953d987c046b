#pragma once

#include <memory>

#include <caf/local_actor.hpp>
#include <caf/mailbox_element.hpp>

namespace rapid::detail {

/// Counts the messages that one actor has passed on to another, and that still wait there. CAF's
/// mailboxes have no bound, and no size that another actor may read.
class backlog {
public:
  std::size_t size() const noexcept { return static_cast<std::size_t>(ticket_.use_count() - 1); }

  /// Like `self.delegate(target, content)`.
  void delegate(caf::local_actor& self, const caf::actor& target, caf::message content) const {
    auto& current = *self.current_mailbox_element();
    target->enqueue(caf::mailbox_element_ptr{new mail{current, std::move(content), ticket_}},
                    self.context());
    current.mid.mark_as_answered();
  }

private:
  using ticket = std::shared_ptr<const char>;

  class mail final : public caf::mailbox_element {
  public:
    mail(caf::mailbox_element& original, caf::message content, ticket held)
        : mailbox_element(caf::strong_actor_ptr{original.sender}, original.mid,
                          std::move(original.stages)),
          inner_(caf::make_mailbox_element(nullptr, original.mid, {}, std::move(content))),
          ticket_(std::move(held)) {}

    caf::type_erased_tuple& content() override { return inner_->content(); }
    const caf::type_erased_tuple& content() const override { return inner_->content(); }
    caf::message move_content_to_message() override { return inner_->move_content_to_message(); }

    caf::message copy_content_to_message() const override {
      return inner_->copy_content_to_message();
    }

  private:
    caf::mailbox_element_ptr inner_;
    ticket ticket_;
  };

  ticket ticket_ = std::make_shared<const char>();
};

} // namespace rapid::detail
