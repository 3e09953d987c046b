#include "actors/patterns/hosting/instance_host.hpp"

#include "actors/patterns/hosting/deliveries.hpp"
#include "actors/patterns/hosting/held_calls.hpp"
#include "actors/patterns/links/questioning_actor.hpp"
#include "actors/runtime/joint_wakeup.hpp"
#include "consensus/leases/handover.hpp"
#include "consensus/leases/release_answering.hpp"

namespace rapid::detail {

namespace {

/// The pause before a singleton that has ended is started again.
constexpr std::chrono::milliseconds restart_gap{250};

/// A call waits for the next try to start its instance, if that is as near as this.
constexpr std::chrono::milliseconds backoff_patience{500};

class instance_host final : public questioning_actor {
public:
  instance_host(caf::actor_config& config, link_pool_ptr links, caf::actor_addr lease_keeper,
                hosting_task task)
      : questioning_actor(config, std::move(links)), lease_keeper_(std::move(lease_keeper)),
        handover_(make_environment(), task.what, shared().terms),
        instances_(std::in_place, shared(), std::move(task)),
        releases_(make_environment(), &instances_->stopping()) {}

  const char* name() const override { return "rapid.instance_host"; }

private:
  caf::behavior begin() override {
    wiring().call<handover_advanced>([this](auto) { may_advance_ = true; });
    note_load(0);
    return {
        [this](call_batch& batch) { take_calls(batch); },
        [this](reply& got) { take_reply(got); },
        on_flush(),
        on_answers(),
        [this](const directory_ptr& latest) { follow_view(latest); },
        [this](const lease_renewed& news) {
          instances_->renew(news.until);
          tend_after(news);
        },
        [this](const departures_over& news) { tend_after(news); },
        [this](const old_member_settled& news) { tend_after(news); },
        [this](const lease_lost&) { instances_->kill_all(now()); },
        [this](close_host) {
          close();
          return caf::delegated<void>{};
        },
        on_wake([this] {
          feed(releases_, wake{});
          expire();
          tend_after(wake{});
        }),
    };
  }

  void end() override {
    questioning_actor::end();
    if (instances_)
      instances_->kill_all(now());
    instances_.reset();
    held_ = {};
    open_.clear();
    closed_ = {};
  }

  std::string own_entry() const override { return instances_->task().what.entry(); }
  void note_question(const member_asked& asked) override { feed(releases_, asked); }
  void note_answer(const member_answered& news) override { feed(handover_, news); }

  // -- views and leases ---------------------------------------------------------------------------

  void follow_view(const directory_ptr& latest) {
    const view_seen before = own();
    if (!take_directory(latest))
      return;
    feed<handover, view_seen>(handover_, own());
    instances_->keep_old_rule(handover_.placement().is_old_rule());
    if (before.self != own().self)
      instances_->kill_all(now());
    else if (handover_.has_changed())
      instances_->stop_moved(
          [&, has_seen_all = own().follows(before)](const auto& key) {
            return !has_seen_all || !handover_.has_owned(key, own().view.epoch());
          },
          now());
    feed<release_answering, view_seen>(releases_, own());
    auto early = held_.take_early();
    held_.sift([this](const held_call& each) { return turn_back(each); });
    for (auto& each : early)
      admit(std::move(each));
    tend();
  }

  template <class Event>
  void tend_after(const Event& event) {
    feed(handover_, event);
    tend();
  }

  void tend() {
    if (auto next = instances_->tend(now()); next != instant::max())
      wake_at(next);
    flush_soon();
  }

  void close() {
    closed_ = make_response_promise();
    instances_->stop_moved([](const auto&) { return true; }, now());
    held_.sift([this](const held_call& each) { return turn_back(each); });
    tend();
  }

  void note_down(const caf::actor_addr& who, const caf::error& reason) override {
    auto ended = instances_->note_down(who.id(), reason, now());
    if (!ended)
      return;
    if (ended->has_failed_calls)
      for (const auto& each : open_.take_if([&](const auto& x) { return x.receiver == who.id(); }))
        answer(each.reply_to,
               {each.number, fate::unreachable, "its instance has ended: " + describe(reason)});
    if (is_singleton())
      wake_at(restart_at_ = now() + restart_gap);
    feed(releases_, instance_ended{});
    held_.release(ended->key, [this](held_call& each) { return hand_on(each); });
    flush_soon();
  }

  void flush() override {
    if (std::exchange(may_advance_, false)) {
      if (is_singleton() && handover_.has_owned({}, own().view.epoch()))
        instance_for({});
      for (const auto& key : held_.keys())
        held_.release(key, [this](held_call& each) { return hand_on(each); });
    }
    if (instances_->stopping().empty() && settled_ != own().stamp())
      tell(caf::actor_cast<caf::actor>(lease_keeper_),
           host_settled{id(), settled_ = own().stamp()});
    if (!held_.is_empty() || open_.size() > 0)
      wake_at(now() + sweep_gap);
    note_load(open_.size());
    answering_actor::flush();
    if (instances_->size() == 0 && closed_.pending())
      std::exchange(closed_, {}).deliver(caf::unit);
  }

  // -- calls --------------------------------------------------------------------------------------

  bool is_singleton() const { return !instances_->task().what.by_key; }

  void take_calls(call_batch& batch) {
    if (batch.is_own)
      take_questions(batch);
    else
      for (const joint_wakeup instances{*this}; auto& each : batch.calls)
        admit({batch.reply_to, std::move(each)});
    flush_soon();
  }

  /// Returns true, for a caller that has thus dealt with the call.
  bool refuse(const held_call& each, fate end, std::string why) {
    answer(each.reply_to, {each.what.number, end, std::move(why), {}, own().view.epoch()});
    return true;
  }

  /// Returns false if the call is for this member, or may turn out to be.
  bool turn_back(const held_call& each) {
    const auto& routed_by = each.what.routed_by;
    if (shared().is_closed || routed_by.incarnation < own().incarnation)
      return refuse(each, fate::unsent, "its member is leaving, or has lost its place");
    if (routed_by > own().stamp() || handover_.has_owned(each.what.key, routed_by.epoch))
      return false;
    return refuse(each, fate::moved, "its instance is moving");
  }

  void admit(held_call each) {
    if (turn_back(each))
      return;
    const auto& limits = shared().limits;
    auto is_early = each.what.routed_by > own().stamp();
    auto ahead = is_early ? held_.early_count() : held_.count(each.what.key);
    if (!is_early && ahead == 0 && hand_on(each))
      return;
    if (ahead >= limits.max_backlog || (ahead == 0 && held_.key_count() >= limits.max_entities))
      refuse(each, fate::overflow, "too many messages already wait for instances to start");
    else
      is_early ? held_.add_early(std::move(each)) : held_.add(std::move(each));
  }

  /// Returns false if the call must wait.
  bool hand_on(held_call& each) {
    const auto& limits = shared().limits;
    const auto& key = each.what.key;
    auto at = now();
    if (at >= each.what.deadline) {
      shared().count(counter::calls_expired);
      return refuse(each, fate::expired, "its deadline passed before its instance could take it");
    }
    auto* target = instances_->find(key);
    if (target == nullptr) {
      if (instances_->size() >= limits.max_entities)
        return refuse(each, fate::overflow,
                      "the member already runs " + std::to_string(instances_->size())
                          + " entities");
      if (const auto* failed = instances_->backoff().obstacle(key, at);
          failed != nullptr && failed->retry_at - at > backoff_patience)
        return refuse(each, fate::unreachable, "its instance fails to start: " + failed->cause);
      target = instance_for(key);
    }
    if (target == nullptr || target->stop || !instances_->has_lease(at))
      return false;
    if (target->mail.size() >= limits.max_backlog)
      return refuse(each, fate::overflow,
                    std::to_string(limits.max_backlog) + " messages already wait for the instance");
    target->last_used = at;
    ++target->open;
    open_.send(*this, each.reply_to, each.what, target->actor, target->mail);
    return true;
  }

  /// Starts one if it can, and else sees to it that it is woken when that may change.
  instance_set::instance* instance_for(const std::string& key) {
    auto at = now();
    if (auto* running = instances_->find(key))
      return running;
    const auto* failed = instances_->backoff().obstacle(key, at);
    if (auto free_at = std::max(restart_at_, failed != nullptr ? failed->retry_at : at);
        at < free_at) {
      wake_at(free_at);
      return nullptr;
    }
    if (!handover_.may_start(key)) {
      feed(handover_, start_wanted{key});
      return nullptr;
    }
    if (!instances_->has_lease(at) || shared().is_closed)
      return nullptr;
    auto& fresh = instances_->start(key, own().view, at);
    monitor(fresh.actor);
    return &fresh;
  }

  void take_reply(reply& got) {
    if (backlog::is_expiry(got.content))
      shared().count(counter::calls_expired);
    if (auto each = open_.take(got.request)) {
      instances_->note_answered(each->receiver, error_in(got.content) == nullptr);
      answer(each->reply_to, deliveries::outcome_of(*each, std::move(got.content)));
    }
    flush_soon();
  }

  void expire() {
    auto at = now();
    for (const auto& each : open_.take_if([&](const auto& x) { return at >= x.deadline; })) {
      instances_->note_answered(each.receiver, false);
      answer(each.reply_to, {each.number, fate::expired, "no answer came from its instance"});
    }
    held_.sift([&](held_call& each) { return at >= each.what.deadline && hand_on(each); });
  }

  caf::actor_addr lease_keeper_;
  handover handover_;
  std::optional<instance_set> instances_; // Null after the end.
  release_answering releases_;
  held_calls held_;
  deliveries open_;
  bool may_advance_ = false;
  instant restart_at_{};
  view_stamp settled_;
  caf::response_promise closed_;
};

} // namespace

caf::actor spawn_instance_host(const link_pool_ptr& links, const caf::actor& lease_keeper,
                               hosting_task task) {
  return links->shared->system().spawn<instance_host>(links, lease_keeper.address(),
                                                      std::move(task));
}

} // namespace rapid::detail
