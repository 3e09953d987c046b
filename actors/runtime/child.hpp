#pragma once

#include <utility>

#include "actors/runtime/messaging.hpp"

namespace rapid::detail {

/// An actor that its parent monitors, and that ends when this object does.
template <class Handle>
class child {
public:
  child() = default;

  child(caf::scheduled_actor& parent, Handle actor) : parent_(&parent), actor_(std::move(actor)) {
    parent.monitor(actor_);
  }

  child(child&& other) noexcept : parent_(other.parent_), actor_(std::exchange(other.actor_, {})) {}

  child& operator=(child&& other) noexcept {
    std::swap(parent_, other.parent_);
    std::swap(actor_, other.actor_);
    return *this;
  }

  child(const child&) = delete;
  child& operator=(const child&) = delete;

  ~child() {
    if (!actor_)
      return;
    parent_->demonitor(actor_.address());
    actor_->enqueue(make_mail(caf::exit_msg{{}, caf::exit_reason::user_shutdown}), nullptr);
  }

  /// Null if there is no actor.
  const Handle& operator*() const noexcept { return actor_; }

private:
  caf::scheduled_actor* parent_ = nullptr;
  Handle actor_;
};

} // namespace rapid::detail
