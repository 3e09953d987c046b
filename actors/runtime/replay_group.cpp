#include "actors/runtime/replay_group.hpp"

#include <algorithm>

#if CAF_MAJOR_VERSION < 1
#include <caf/actor_system.hpp>
#include <caf/group_manager.hpp>

// A module of our own cannot be registered: CAF 0.17 makes modules without the actor system that
// their constructor needs. The group only names the local one.
rapid::detail::group_source::group_source(caf::actor_system& system, std::string name)
    : abstract_group(*system.groups().get_module("local"), std::move(name), system.node()) {}
#endif

namespace rapid::detail {

void replay_group::publish(const caf::message& news, std::function<caf::message()> greeting) {
  std::vector<std::shared_ptr<const tap>> called; // Released after the lock: each holds an actor.
  const std::lock_guard lock{mutex_};
  greeting_ = std::move(greeting);
  for (const auto& subscriber : subscribers_)
    deliver(subscriber, news);
  call_taps(&news, called);
}

void replay_group::call_taps(const caf::message* news,
                             std::vector<std::shared_ptr<const tap>>& called) {
  std::erase_if(taps_, [](const auto& x) { return x.expired(); });
  for (const auto& each : taps_)
    if (const auto& take = called.emplace_back(each.lock()))
      (*take)(news);
}

void replay_group::add_tap(const std::shared_ptr<const tap>& take) {
  const std::lock_guard lock{mutex_};
  if (greeting_) {
    auto first = greeting_();
    (*take)(&first);
  }
  if (stopped_)
    (*take)(nullptr);
  else
    taps_.push_back(take);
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
  std::vector<std::shared_ptr<const tap>> called;
  const std::lock_guard lock{mutex_};
  stopped_ = true;
  last.swap(subscribers_);
  call_taps(nullptr, called);
  taps_.clear();
}

void replay_group::pass_to_inlet(caf::message content, execution_unit* unit) {
  if (inlet_)
    inlet_->enqueue(make_mail(nullptr, caf::make_message_id(), std::move(content)), unit);
}

} // namespace rapid::detail
