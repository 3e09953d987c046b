#pragma once

#include <optional>

#include <caf/actor_system.hpp>
#include <caf/typed_event_based_actor.hpp>

#include "actors/runtime/messaging.hpp"

namespace rapid::detail {

template <class Signature>
struct message_of;
template <class Message>
struct message_of<takes<Message>> {
  using type = Message;
};

/// A behavior that passes each message of the interface to `state.on`.
template <class State, class... Signatures>
caf::typed_behavior<Signatures...> pass_all_to(State& state,
                                               const caf::typed_actor<Signatures...>*) {
  return {[&state](const typename message_of<Signatures>::type& message) { state.on(message); }...};
}

/// A typed actor round a state class, which CAF 0.17's `stateful_actor` cannot pass arguments to.
/// The state has a `handle` type and a `name`. It has either a `make_behavior`, or a `start` and an
/// `on` for each message.
template <class State>
class stateful final : public State::handle::base {
public:
  template <class Shared, class... Args>
  stateful(caf::actor_config& config, Shared shared, Args... args)
      : State::handle::base(config), counted_(shared->count) {
    state_.emplace(typename State::setup{this, std::move(shared)}, std::move(args)...);
  }

  const char* name() const override { return State::name; }
  void on_exit() override { state_.reset(); }

protected:
  typename State::handle::behavior_type make_behavior() override {
    if constexpr (requires { state_->make_behavior(); }) {
      return state_->make_behavior();
    } else {
      state_->start();
      return pass_all_to(*state_, static_cast<const typename State::handle*>(nullptr));
    }
  }

private:
  typename State::lifetime counted_; // Outlives the state, so that a leaked actor shows.
  std::optional<State> state_;
};

template <class State, class... Args>
typename State::handle spawn_state(caf::actor_system& system, Args... args) {
#if CAF_MAJOR_VERSION >= 1
  // The actor system must wait for these, which end with the membership actor. The scheduler
  // `sharing` ends what is left in its queue under a lock, and deadlocks if that sends a message.
  return system.spawn<stateful<State>>(std::move(args)...);
#else
  // A program for release 0.1.0 may count its running actors, among which these were not.
  return system.spawn<stateful<State>, caf::hidden>(std::move(args)...);
#endif
}

} // namespace rapid::detail
