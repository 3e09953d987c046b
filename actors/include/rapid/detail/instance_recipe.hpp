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

/// Says before each message whether an instance may work.
class instance_gate {
public:
  enum class verdict { work, wait, end };

  virtual ~instance_gate() = default;

  /// With `wait`, the gate has kept the actor, and will have it resumed.
  virtual verdict admit(caf::scheduled_actor& actor) = 0;

  // For a life cycle. A turn is the application's function, or one message.
  virtual void begin(caf::scheduled_actor&) {}
  /// Returns true if the actor is not to see the message.
  virtual bool take(caf::mailbox_element&) { return false; }
  virtual void end_turn() {}
  virtual void note_end(const caf::error&) {}

  /// Whether the application's function has returned.
  std::atomic<bool> has_started = false;
};

using instance_factory = std::function<caf::actor(caf::actor_system&, const patterns::instance&,
                                                  std::shared_ptr<instance_gate>)>;

using life_factory = std::function<caf::actor(caf::actor_system&, patterns::life_cycle,
                                              std::shared_ptr<instance_gate>)>;

/// CAF's `runtime_error`, with the exception's text.
caf::error error_of_exception(const std::exception_ptr& thrown);

/// An actor that takes a message only if its gate lets it.
template <class Self, class Behavior>
class leased final : public Self {
public:
  leased(caf::actor_config& config, std::function<Behavior(Self*)> start,
         std::shared_ptr<instance_gate> gate)
      : Self(config), start_(std::move(start)), gate_(std::move(gate)) {
    this->set_exception_handler(
        [](std::exception_ptr& thrown) { return error_of_exception(thrown); });
  }

  caf::resumable::resume_result resume(caf::execution_unit* unit, std::size_t most) override {
    auto result = caf::resumable::resume_later;
    for (auto left = std::min<std::size_t>(most, 32);
         left > 0 && result == caf::resumable::resume_later; --left) {
      auto verdict = gate_->admit(*this);
      if (verdict == instance_gate::verdict::wait)
        return caf::resumable::awaiting_message;
      if (verdict == instance_gate::verdict::end) {
        this->context(unit);
        this->quit(make_error(errc::unreachable, "the instance's lease has run out"));
        if (this->finalize())
          return caf::resumable::done;
      }
      result = Self::resume(unit, 1);
    }
    return result;
  }

  using Self::consume;
  caf::invoke_message_result consume(caf::mailbox_element& mail) override {
    auto result = gate_->take(mail) ? caf::invoke_message_result::consumed : Self::consume(mail);
    gate_->end_turn();
    return result;
  }

  bool cleanup(caf::error&& reason, caf::execution_unit* unit) override {
    gate_->note_end(reason);
    return Self::cleanup(std::move(reason), unit);
  }

protected:
  Behavior make_behavior() override {
    gate_->begin(*this);
    auto made = start_(this);
    gate_->has_started = true;
    gate_->end_turn();
    return made;
  }

private:
  std::function<Behavior(Self*)> start_;
  std::shared_ptr<instance_gate> gate_;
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
        [start, own = handle{std::move(life)}](Self* actor) mutable {
          return (*start)(actor, own);
        };
    return caf::actor_cast<caf::actor>(
        home.spawn<leased<Self, Behavior>, caf::lazy_init>(bound, std::move(gate)));
  };
  return {make, system.message_types<caf::infer_handle_from_class_t<Self>>(),
          state_in(static_cast<const handle*>(nullptr))};
}

} // namespace rapid::detail
