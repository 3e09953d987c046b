#pragma once

// Installed only because the templates of patterns.hpp need it. It is not for use, and may change.

#include <atomic>
#include <concepts>
#include <functional>
#include <memory>
#include <set>

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>

#include "rapid/detail/state_type.hpp"
#include "rapid/error.hpp"
#include "rapid/life_cycle.hpp"

namespace rapid::detail {

using instance_factory = std::function<caf::actor(caf::actor_system&, const patterns::instance&,
                                                  std::shared_ptr<instance_gate>)>;

using life_factory = std::function<caf::actor(caf::actor_system&, patterns::life_cycle,
                                              std::shared_ptr<instance_gate>)>;

/// CAF's `runtime_error`, with the exception's text.
caf::error error_of_exception(const std::exception_ptr& thrown);

/// An actor that takes a message only if its gate lets it.
template <class Self, class Behavior>
class leased final : public gated<Self> {
public:
  leased(caf::actor_config& config, std::function<Behavior(Self*)> start,
         std::shared_ptr<instance_gate> gate)
      : gated<Self>(config, std::move(gate)), start_(std::move(start)) {
    this->set_exception_handler(
        [](std::exception_ptr& thrown) { return error_of_exception(thrown); });
  }

  caf::resumable::resume_result resume(execution_unit* unit, std::size_t most) override {
    auto result = caf::resumable::resume_later;
    for (auto left = std::min<std::size_t>(most, 32);
         left > 0 && result == caf::resumable::resume_later; --left) {
      auto verdict = this->gate_->admit(*this);
      if (verdict == instance_gate::verdict::wait)
        return caf::resumable::awaiting_message;
      if (verdict == instance_gate::verdict::end) {
        this->context(unit);
        auto reason = make_error(errc::unreachable, "the instance's lease has run out");
        this->quit(reason);
        // A request or a flow that was begun after a `quit` keeps an actor alive.
        if (!this->end_if_done())
          this->end_now(std::move(reason));
        return caf::resumable::done;
      }
      result = this->take_one(unit);
    }
    return result;
  }

protected:
  typename Self::behavior_type make_behavior() override {
    this->gate_->begin(*this);
    auto made = start_(this);
    this->gate_->has_started = true;
    this->gate_->end_turn();
    if constexpr (std::is_same_v<Behavior, typename Self::behavior_type>) {
      return made;
    } else { // The same interface, spelled in another way.
      auto same = Self::behavior_type::make_empty_behavior();
      same.unbox() = std::move(made.unbox());
      return same;
    }
  }

private:
  std::function<Behavior(Self*)> start_;
};

struct instance_recipe {
  instance_factory make;
  std::set<std::string> interface;
};

template <class Behavior, class Self>
instance_recipe recipe_of(caf::actor_system& system,
                          std::function<Behavior(Self*, const patterns::instance&)> start) {
  auto make = [start](caf::actor_system& home, const patterns::instance& self,
                      std::shared_ptr<instance_gate> gate) {
    const std::function<Behavior(Self*)> bound = [start, self](Self* actor) {
      return start(actor, self);
    };
    return caf::actor_cast<caf::actor>(home.spawn<leased<Self, Behavior>>(bound, std::move(gate)));
  };
  return {make, system.message_types<caf::infer_handle_from_class_t<Self>>()};
}

template <class Behavior, class Self, class Argument>
std::remove_cvref_t<Argument> second_argument(std::function<Behavior(Self*, Argument)>);

/// An actor's function that takes a `life_cycle` or a `stored<State>`.
template <class Start>
concept with_life =
    std::derived_from<decltype(second_argument(std::function{std::declval<Start>()})),
                      patterns::life_cycle>;

template <class Start>
concept without_life = !with_life<Start>;

struct life_recipe {
  life_factory make;
  std::set<std::string> interface;
  /// Null for instances that have none.
  const state_type* state;
};

inline const state_type* state_in(const patterns::life_cycle*) {
  return nullptr;
}

template <class State>
const state_type* state_in(const patterns::stored<State>*) {
  return &state_type_of<State>;
}

struct life_access {
  template <class Handle>
  static Handle as(patterns::life_cycle life) {
    return Handle{std::move(life)};
  }
};

/// With a `State` of `void`, the function's own is taken.
template <class State, class Behavior, class Self, class Argument>
life_recipe life_recipe_of(caf::actor_system& system,
                           std::function<Behavior(Self*, Argument)> function) {
  using handle = std::remove_cvref_t<Argument>;
  static_assert(std::is_void_v<State> || std::is_same_v<handle, patterns::stored<State>>,
                "the actor's function must take a stored<State> of this very State");
  auto start = std::make_shared<const decltype(function)>(std::move(function));
  auto make = [start](caf::actor_system& home, patterns::life_cycle life,
                      std::shared_ptr<instance_gate> gate) {
    const std::function<Behavior(Self*)> bound =
        [start, own = life_access::as<handle>(std::move(life))](Self* actor) mutable {
          return (*start)(actor, own);
        };
    return caf::actor_cast<caf::actor>(
        home.spawn<leased<Self, Behavior>, caf::lazy_init>(bound, std::move(gate)));
  };
  return {make, system.message_types<caf::infer_handle_from_class_t<Self>>(),
          state_in(static_cast<const handle*>(nullptr))};
}

} // namespace rapid::detail
