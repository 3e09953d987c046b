#pragma once

#include <functional>
#include <mutex>
#include <vector>

#include "actors/runtime/messaging.hpp"
#include "rapid/actor_group.hpp"

namespace rapid::detail {

#if CAF_MAJOR_VERSION >= 1
/// As much of `caf::abstract_group` as we need. CAF 1.x has no groups.
class group_source : public caf::ref_counted {
public:
  group_source(caf::actor_system&, std::string name) : name_(std::move(name)) {}

  const std::string& identifier() const noexcept { return name_; }

  virtual bool subscribe(caf::strong_actor_ptr who) = 0;
  virtual void unsubscribe(const caf::actor_control_block* who) = 0;
  virtual void stop() = 0;
  virtual void pass_to_inlet(caf::message content, execution_unit* unit) = 0;

private:
  std::string name_;
};
#else
/// Unlike a group of CAF's `local` module, it is freed with its last reference.
class group_source : public caf::abstract_group {
public:
  group_source(caf::actor_system& system, std::string name);

  virtual void pass_to_inlet(caf::message content, execution_unit* unit) = 0;

  void enqueue(caf::strong_actor_ptr, caf::message_id, caf::message content,
               execution_unit* unit) final {
    pass_to_inlet(std::move(content), unit);
  }

  /// Fails: the group means nothing in another process.
  caf::error save(caf::serializer&) const final { return caf::sec::runtime_error; }
};
#endif

/// What stands behind an `actor_group`. It greets each new subscriber with the current state, and
/// only its owner can publish.
class replay_group final : public group_source {
public:
  /// Gets each message, and null at the end. It must not block.
  using tap = std::function<void(const caf::message*)>;

  /// What others send to the group goes to `inlet`, or nowhere.
  replay_group(caf::actor_system& system, std::string name, caf::actor inlet = {})
      : group_source(system, std::move(name)), inlet_(std::move(inlet)) {}

  actor_group handle() { return group_base{this}; }

  /// Sends `news` to all subscribers. Later ones get what `greeting` makes instead.
  void publish(const caf::message& news, std::function<caf::message()> greeting);

  bool subscribe(caf::strong_actor_ptr who) override;
  void unsubscribe(const caf::actor_control_block* who) override;

  /// A subscriber that is no actor, for as long as it lives.
  void add_tap(const std::shared_ptr<const tap>& take);

  /// Lets all subscribers go. A later one still gets the greeting.
  void stop() override;

  void pass_to_inlet(caf::message content, execution_unit* unit) override;

private:
  /// Leaves in `called` those that it has called.
  void call_taps(const caf::message* news, std::vector<std::shared_ptr<const tap>>& called);

  std::mutex mutex_; // Held while sending, so that everybody gets the same order.
  std::vector<caf::strong_actor_ptr> subscribers_;
  std::vector<std::weak_ptr<const tap>> taps_;
  std::function<caf::message()> greeting_;
  bool stopped_ = false;
  const caf::actor inlet_;
};

/// Makes `self` get a member's statuses and views.
template <class Self, class Membership>
void follow(Self* self, const Membership& member) {
  member.statuses().join(self);
  member.views().join(self);
}

} // namespace rapid::detail
