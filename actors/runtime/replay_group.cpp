#include "actors/runtime/replay_group.hpp"

#include <algorithm>

#include <caf/actor_system.hpp>
#include <caf/group_manager.hpp>

#include "actors/runtime/messaging.hpp"

namespace rapid::detail {

// A module of our own cannot be registered: CAF 0.17 makes modules without the actor system that
// their constructor needs. The group only names the local one.
replay_group::replay_group(caf::actor_system& system, std::string name, caf::actor inlet)
    : abstract_group(*system.groups().get_module("local"), std::move(name), system.node()),
      inlet_(std::move(inlet)) {}

void replay_group::publish(const caf::message& news, std::function<caf::message()> greeting) {
  const std::lock_guard lock{mutex_};
  greeting_ = std::move(greeting);
  for (const auto& subscriber : subscribers_)
    deliver(subscriber, news);
}

bool replay_group::subscribe(caf::strong_actor_ptr who) {
  const std::lock_guard lock{mutex_};
  if (!who || std::ranges::find(subscribers_, who) != subscribers_.end())
    return false;
  if (greeting_)
    deliver(who, greeting_());
  if (!stopped_)
    subscribers_.push_back(std::move(who));
  return !stopped_;
}

void replay_group::unsubscribe(const caf::actor_control_block* who) {
  caf::strong_actor_ptr last; // Released after the lock: an actor that ends unsubscribes.
  const std::lock_guard lock{mutex_};
  auto found = std::ranges::find_if(subscribers_, [&](const auto& x) { return x.get() == who; });
  if (found != subscribers_.end()) {
    last = std::move(*found);
    subscribers_.erase(found);
  }
}

void replay_group::stop() {
  std::vector<caf::strong_actor_ptr> last; // Released after the lock, as above.
  const std::lock_guard lock{mutex_};
  stopped_ = true;
  last.swap(subscribers_);
}

void replay_group::enqueue(caf::strong_actor_ptr, caf::message_id, caf::message content,
                           caf::execution_unit* unit) {
  if (inlet_)
    inlet_->enqueue(nullptr, caf::make_message_id(), std::move(content), unit);
}

caf::error replay_group::save(caf::serializer&) const {
  return caf::sec::runtime_error;
}

} // namespace rapid::detail
