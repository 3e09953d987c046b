#pragma once

#include <functional>
#include <mutex>
#include <vector>

#include <caf/abstract_group.hpp>
#include <caf/actor.hpp>
#include <caf/message.hpp>

namespace rapid::detail {

/// A `caf::group` that greets each new subscriber with the current state. Only its owner can
/// publish, and unlike a group of CAF's `local` module it is freed with its last reference.
class replay_group final : public caf::abstract_group {
public:
  /// What others send to the group goes to `inlet`, or nowhere.
  replay_group(caf::actor_system& system, std::string name, caf::actor inlet = {});

  /// Sends `news` to all subscribers. Later ones get what `greeting` makes instead.
  void publish(const caf::message& news, std::function<caf::message()> greeting);

  bool subscribe(caf::strong_actor_ptr who) override;
  void unsubscribe(const caf::actor_control_block* who) override;

  /// Lets all subscribers go. A later one still gets the greeting.
  void stop() override;

  /// Subscribers get nothing but what is published.
  void enqueue(caf::strong_actor_ptr sender, caf::message_id id, caf::message content,
               caf::execution_unit* unit) override;

  /// Fails: the group means nothing in another process.
  caf::error save(caf::serializer& sink) const override;

private:
  std::mutex mutex_; // Held while sending, so that everybody gets the same order.
  std::vector<caf::strong_actor_ptr> subscribers_;
  std::function<caf::message()> greeting_;
  bool stopped_ = false;
  const caf::actor inlet_;
};

template <class Self>
void join_group(Self* self, const caf::group& group) {
  self->join(group);
}

/// Makes `self` get a member's statuses and views.
template <class Self, class Membership>
void follow(Self* self, const Membership& member) {
  join_group(self, member.statuses());
  join_group(self, member.views());
}

} // namespace rapid::detail
