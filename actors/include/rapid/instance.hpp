#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <tuple>

#include <caf/actor_clock.hpp>
#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>

#include "rapid/error.hpp"
#include "rapid/ids.hpp"

namespace rapid::patterns {

/// Tells the instances of one singleton or entity apart. Within a lineage, a later instance has a
/// greater token. A resource that remembers the greatest, and refuses any below it, is safe from an
/// instance that has outlived its lease. Tokens of different lineages have no order: a resource
/// must refuse those of any lineage but the one that it follows.
struct fencing_token {
  /// The lineage of the view in which the instance started.
  lineage_id lineage;
  /// That view's epoch.
  std::uint64_t epoch = 0;
  /// Grows with each instance that its member starts.
  std::uint64_t serial = 0;

  /// Compares all fields.
  bool operator==(const fencing_token&) const = default;

  /// Orders tokens of one lineage. All comparisons between two lineages are false.
  std::partial_ordering operator<=>(const fencing_token& other) const {
    if (lineage != other.lineage)
      return std::partial_ordering::unordered;
    return std::tie(epoch, serial) <=> std::tie(other.epoch, other.serial);
  }
};

/// Lets a token be part of a message between members.
template <class Inspector>
typename Inspector::result_type inspect(Inspector& f, fencing_token& x) {
  return f(x.lineage.high, x.lineage.low, x.epoch, x.serial);
}

/// What a singleton's or an entity's actor is told at its start.
struct instance {
  /// The entity's key. Empty for a singleton.
  std::string key;
  /// Its token.
  fencing_token token;
};

} // namespace rapid::patterns

// What follows is here only because templates need it. It is not for use, and may change.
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
