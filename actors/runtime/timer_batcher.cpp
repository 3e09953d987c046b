#include "actors/runtime/timer_batcher.hpp"

#include <caf/actor_clock.hpp>
#include <caf/actor_system.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/make_actor.hpp>
#include <caf/monitorable_actor.hpp>

#include "actors/runtime/messaging.hpp"

namespace rapid::detail {

class timer_batcher::batch {
public:
  using timer = std::pair<caf::strong_actor_ptr, caf::message>;

  explicit batch(instant due) : due_(due) {}

  instant due() const { return due_; }

  /// Takes the timer over, unless the batch has fired already.
  bool add(timer& entry) {
    const std::lock_guard lock{mutex_};
    if (!fired_)
      timers_.push_back(std::move(entry));
    return !fired_;
  }

  void fire() {
    {
      const std::lock_guard lock{mutex_};
      fired_ = true;
    }
    for (auto& [to, what] : timers_)
      deliver(to, std::move(what));
  }

private:
  instant due_;
  std::mutex mutex_;
  bool fired_ = false;
  std::vector<timer> timers_;
};

/// What the clock sends to. It has no mailbox, so it runs on the clock's thread and needs no
/// ending.
class timer_batcher::trigger final : public caf::monitorable_actor {
public:
  trigger(caf::actor_config& config, std::shared_ptr<batch> timers)
      : monitorable_actor(config), timers_(std::move(timers)) {}

  using monitorable_actor::enqueue;
  void enqueue(caf::mailbox_element_ptr, caf::execution_unit*) override { timers_->fire(); }

private:
  std::shared_ptr<batch> timers_;
};

void timer_batcher::schedule(instant when, caf::strong_actor_ptr to, caf::message what) {
  batch::timer entry{std::move(to), std::move(what)};
  auto& clock = system_.clock();
  auto slack = std::clamp<duration>((when - clock.now()) / 64, {}, std::chrono::milliseconds{2});
  std::shared_ptr<batch> latest; // It may be the last to hold an actor, so it outlives the lock.
  std::unique_lock lock{mutex_};
  latest = latest_.lock();
  if (latest && latest->due() >= when && latest->due() <= when + slack && latest->add(entry))
    return;
  auto fresh = std::make_shared<batch>(when + slack);
  fresh->add(entry);
  latest_ = fresh;
  lock.unlock();
  caf::actor_config config;
  clock.schedule_message(
      when + slack,
      caf::make_actor<trigger, caf::strong_actor_ptr>(system_.next_actor_id(), system_.node(),
                                                      &system_, config, std::move(fresh)),
      caf::make_mailbox_element(nullptr, caf::make_message_id(), {}, caf::message{}));
}

} // namespace rapid::detail
