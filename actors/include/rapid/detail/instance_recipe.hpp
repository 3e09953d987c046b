#pragma once

// Installed only because the templates of patterns.hpp need it. It is not for use, and may change.

#include <atomic>
#include <functional>
#include <memory>
#include <set>

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>

#include "rapid/error.hpp"
#include "rapid/instance.hpp"

namespace rapid::detail {

/// Says before each message whether an instance may work.
class instance_gate {
public:
  enum class verdict { work, wait, end };

  virtual ~instance_gate() = default;

  /// With `wait`, the gate has kept the actor, and will have it resumed.
  virtual verdict admit(caf::scheduled_actor& actor) = 0;

  /// Whether the application's function has returned.
  std::atomic<bool> has_started = false;
};

using instance_factory = std::function<caf::actor(caf::actor_system&, const patterns::instance&,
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

protected:
  Behavior make_behavior() override {
    auto made = start_(this);
    gate_->has_started = true;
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

} // namespace rapid::detail
