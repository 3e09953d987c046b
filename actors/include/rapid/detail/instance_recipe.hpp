#pragma once

// Installed only because the templates of patterns.hpp need it. It is not for use, and may change.

#include <atomic>
#include <functional>
#include <memory>
#include <set>

#include <caf/actor_clock.hpp>
#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>

#include "rapid/error.hpp"
#include "rapid/instance.hpp"

namespace rapid::detail {

using deadline = std::atomic<caf::actor_clock::time_point>;

struct instance_lease {
  /// The member's lease, which is renewed.
  std::shared_ptr<const deadline> member;
  /// Set when this instance must stop, so that no renewal reaches it.
  deadline cap{caf::actor_clock::time_point::max()};
};

using instance_factory = std::function<caf::actor(caf::actor_system&, const patterns::instance&,
                                                  std::shared_ptr<const instance_lease>)>;

/// An actor that takes one message at a time, and ends instead once its lease has run out.
template <class Self, class Behavior>
class leased final : public Self {
public:
  leased(caf::actor_config& config, std::function<Behavior(Self*)> start,
         std::shared_ptr<const instance_lease> lease)
      : Self(config), start_(std::move(start)), lease_(std::move(lease)) {}

  caf::resumable::resume_result resume(caf::execution_unit* unit, std::size_t) override {
    if (this->clock().now() < std::min(lease_->member->load(), lease_->cap.load()))
      return Self::resume(unit, 1);
    this->context(unit);
    this->quit(make_error(errc::unreachable, "the instance's lease has run out"));
    return this->finalize() ? caf::resumable::done : Self::resume(unit, 1);
  }

protected:
  Behavior make_behavior() override { return start_(this); }

private:
  std::function<Behavior(Self*)> start_;
  std::shared_ptr<const instance_lease> lease_;
};

struct instance_recipe {
  instance_factory make;
  std::set<std::string> interface;
};

template <class Behavior, class Self>
instance_recipe recipe_of(caf::actor_system& system,
                          std::function<Behavior(Self*, const patterns::instance&)> start) {
  auto make = [start](caf::actor_system& home, const patterns::instance& self,
                      std::shared_ptr<const instance_lease> lease) {
    const std::function<Behavior(Self*)> bound = [start, self](Self* actor) {
      return start(actor, self);
    };
    return caf::actor_cast<caf::actor>(home.spawn<leased<Self, Behavior>>(bound, std::move(lease)));
  };
  return {make, system.message_types<caf::infer_handle_from_class_t<Self>>()};
}

} // namespace rapid::detail
