#pragma once

#include <optional>

#include <caf/actor_system.hpp>
#include <caf/typed_event_based_actor.hpp>

#include "actors/io/context.hpp"
#include "messages/actor_messages.hpp"
#include "rapid/error.hpp"

namespace rapid::detail {

/// The base of every actor's state class: its context, one timer, and sending.
template <class Handle>
class actor_state {
public:
  using handle = Handle;
  using pointer = typename Handle::pointer;
  using behavior = typename Handle::behavior_type;

  /// What a state class passes on to this one.
  struct birth {
    pointer self;
    context_ptr context;
  };

  explicit actor_state(birth start) : self_(start.self), context_(std::move(start.context)) {}

protected:
  pointer self() const noexcept { return self_; }
  const context_ptr& shared_context() const noexcept { return context_; }
  const settings& options() const noexcept { return context_->options; }
  const timing& times() const noexcept { return context_->options.times; }
  host& machine() const noexcept { return *context_->machine; }
  packet_io& wire() const noexcept { return context_->wire; }
  logger& log() const noexcept { return context_->log; }
  instant now() const { return machine().now(); }
  void count(counter which, std::uint64_t amount = 1) const { context_->count->add(which, amount); }

  /// How many of the application's requests one actor holds, and the answer to any more.
  static constexpr std::size_t max_waiting_requests = 4096;

  caf::error refuse_request() const {
    count(counter::dropped_requests_full);
    return make_error(errc::overflow, "too many of these requests are waiting; try again");
  }

  /// Does nothing if `to` is null.
  template <class To, class Message>
  void tell(const To& to, Message&& message) const {
    if (to)
      self_->send(to, std::forward<Message>(message));
  }

  /// Asks for a `wake` at `when` or sooner.
  void wake_at(std::optional<instant> when) {
    if (!when || (armed_ && *armed_ <= *when))
      return;
    armed_ = when;
    machine().schedule(*when, self_->ctrl(), caf::make_message(wake{*when}));
  }

  /// The handler for `wake`, which calls `action` unless the timer is stale.
  template <class Action>
  auto on_wake(Action action) {
    return [this, action](const wake& timer) {
      if (armed_ == timer.due) {
        armed_.reset();
        action();
      }
    };
  }

private:
  pointer self_;
  context_ptr context_;
  std::optional<instant> armed_;
};

/// A typed actor round a state class. CAF 0.17's `stateful_actor` cannot pass arguments to one.
template <class State>
class stateful final : public State::handle::base {
public:
  template <class... Args>
  stateful(caf::actor_config& config, context_ptr shared, Args... args)
      : State::handle::base(config), count_(shared->count) {
    count_->add(counter::actors_started);
    state_.emplace(typename State::birth{this, std::move(shared)}, std::move(args)...);
  }

  ~stateful() override { count_->add(counter::actors_ended); }

  const char* name() const override { return State::name; }
  void on_exit() override { state_.reset(); }

protected:
  typename State::behavior make_behavior() override { return state_->make_behavior(); }

private:
  std::shared_ptr<counters> count_;
  std::optional<State> state_;
};

/// Hidden, since only the membership actor should keep the actor system from ending.
template <class State, class... Args>
typename State::handle spawn_state(caf::actor_system& system, const context_ptr& shared,
                                   Args... args) {
  return system.spawn<stateful<State>, caf::hidden>(shared, std::move(args)...);
}

} // namespace rapid::detail
