#include "actors/patterns/hosting/named_callee.hpp"

#include "actors/patterns/hosting/deliveries.hpp"
#include "actors/patterns/pattern_actor.hpp"

namespace rapid::detail {

namespace {

class named_callee final : public answering_actor {
public:
  named_callee(caf::actor_config& config, pattern_context_ptr own, caf::actor target)
      : answering_actor(config, std::move(own)), target_(std::move(target)) {}

  const char* name() const override { return "rapid.named_callee"; }

private:
  caf::behavior begin() override {
    monitor(target_);
    note_load(0);
    return {
        [this](call_batch& batch) {
          for (auto& each : batch.calls)
            hand_on(batch.reply_to, each);
          wake_at(now() + sweep_gap);
          flush_soon();
        },
        [this](reply& got) {
          if (backlog::is_expiry(got.content))
            shared().count(counter::calls_expired);
          if (auto each = open_.take(got.request))
            answer(each->reply_to, deliveries::outcome_of(*each, std::move(got.content)));
          flush_soon();
        },
        on_flush(),
        on_wake([this] {
          fail(now(), fate::expired, "no answer came");
          if (open_.size() > 0)
            wake_at(now() + sweep_gap);
        }),
    };
  }

  void end() override {
    if (target_)
      demonitor(std::exchange(target_, nullptr).address());
    open_.clear();
  }

  void hand_on(const caf::actor& reply_to, call& each) {
    if (now() < each.deadline)
      return open_.send(*this, reply_to, each, target_, waiting_);
    shared().count(counter::calls_expired);
    answer(reply_to, {each.number, fate::expired, "its deadline passed on its way"});
  }

  /// One that ends normally may have left its answers to another actor.
  void note_down(const caf::actor_addr&, const caf::error& reason) override {
    if (reason)
      fail(instant::max(), fate::unreachable, "its actor has ended: " + describe(reason));
  }

  void fail(instant due_by, fate end, const std::string& why) {
    for (const auto& each : open_.take_if([&](const auto& x) { return x.deadline <= due_by; }))
      answer(each.reply_to, {each.number, end, why});
    flush_soon();
  }

  void flush() override {
    note_load(open_.size());
    answering_actor::flush();
  }

  caf::actor target_;
  backlog waiting_{shared().carrier};
  deliveries open_{false};
};

} // namespace

caf::actor spawn_named_callee(const pattern_context_ptr& shared, const caf::actor& target) {
  return shared->system().spawn<named_callee>(shared, target);
}

} // namespace rapid::detail
