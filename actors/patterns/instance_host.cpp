#include "actors/patterns/instance_host.hpp"

#include <unordered_map>

#include "actors/runtime/backlog.hpp"
#include "actors/runtime/dynamic_actor.hpp"

namespace rapid::detail {

namespace {

using namespace std::chrono_literals;

/// The pause before a singleton that has ended is started again.
constexpr auto restart_gap = 250ms;

class instance_host final : public dynamic_actor {
public:
  instance_host(caf::actor_config& config, hosting_task task)
      : dynamic_actor(config), task_(std::move(task)) {}

  const char* name() const override { return "rapid.instance_host"; }

  void on_exit() override {
    *lease_ = instant::min();
    for (const auto& [key, each] : std::exchange(running_, {}))
      tell_exit(each.actor, caf::exit_reason::kill);
    lease_keeper_ = nullptr;
    task_.make = nullptr;
  }

protected:
  caf::behavior make_behavior() override {
    on_other([this](caf::message content) { return pass_on(std::move(content)); });
    on_down(this, [this](const caf::actor_addr& who, const caf::error&) { forget(who); });
    return {
        [this](const assignment& latest) {
          lease_keeper_ = caf::actor_cast<caf::actor>(current_sender());
          obey(latest);
        },
        [this](const renewal& latest) {
          *lease_ = latest.until;
          tend();
        },
        on_wake([this] { tend(); }),
    };
  }

private:
  struct running {
    caf::actor actor;
    std::shared_ptr<instance_lease> lease;
    instant last_used;
    /// Set once it has been told to stop: the time at which it is killed.
    std::optional<instant> kill_at{};
    backlog waiting{};
  };

  bool is_singleton() const { return !task_.idle; }

  bool is_ours(const std::vector<member>& hosts, const std::string& key) const {
    const auto* owner = owner_of(hosts, is_singleton() ? nullptr : &key);
    return owner != nullptr && owner->id() == assignment_.self;
  }

  caf::result<caf::message> pass_on(caf::message content) {
    const std::string none;
    const auto* key = is_singleton() ? &none : key_of(content);
    if (key == nullptr)
      return make_error(errc::wrong_type,
                        "a message to an entity must have its key, as a std::string");
    auto found = running_.find(*key);
    if (found == running_.end() && running_.size() >= task_.max_entities)
      return make_error(errc::overflow,
                        "the member already runs " + std::to_string(running_.size()) + " entities");
    auto* target = found != running_.end() ? &found->second : start(*key);
    if (target == nullptr || target->kill_at || now() >= lease_->load())
      return not_here();
    target->last_used = now();
    if (target->waiting.size() >= task_.max_backlog)
      return make_error(errc::overflow, std::to_string(task_.max_backlog)
                                            + " messages already wait for the instance");
    target->waiting.delegate(*this, target->actor, std::move(content));
    return caf::delegated<caf::message>{};
  }

  running* start(const std::string& key) {
    if (!assignment_.may_start || now() >= lease_->load() || now() < restart_at_
        || !std::ranges::all_of(hosts_, [&](const auto& hosts) { return is_ours(hosts, key); }))
      return nullptr;
    const auto& current = assignment_.views.back();
    auto lease = std::make_shared<instance_lease>();
    lease->member = lease_;
    auto actor =
        task_.make(system(), {key, {current.lineage(), current.epoch(), ++serial_}}, lease);
    monitor(actor);
    keys_[actor.id()] = key;
    return &(running_[key] = {actor, lease, now()});
  }

  /// It may work off its mailbox, for as long as the lease that it has now.
  void stop(running& each) {
    if (each.kill_at)
      return;
    each.kill_at = each.lease->cap = lease_->load();
    ++stopping_;
    tell_exit(each.actor, caf::exit_reason::user_shutdown);
    wake_at(std::max(now(), *each.kill_at));
  }

  void obey(const assignment& latest) {
    auto same_view = !latest.views.empty() && !assignment_.views.empty()
                     && latest.views.back().id() == assignment_.views.back().id();
    assignment_ = latest;
    hosts_.clear();
    for (const auto& each : latest.views)
      hosts_.push_back(hosts_of(each, task_.tag));
    if (!same_view)
      for (auto& [key, each] : running_)
        if (latest.afresh || hosts_.empty() || !is_ours(hosts_.back(), key))
          stop(each);

    owes_answer_ = true;
    tend();
  }

  void forget(const caf::actor_addr& who) {
    auto key = keys_.extract(who.id());
    if (!key)
      return;
    if (running_.extract(key.mapped()).mapped().kill_at)
      --stopping_;
    else if (is_singleton())
      wake_at(restart_at_ = now() + restart_gap);
    if (stopping_ == 0)
      tend();
  }

  void tend() {
    if (now() >= next_sweep_ || stopping_ > 0)
      sweep();
    if (is_singleton() && running_.empty())
      start({});
    if (stopping_ == 0 && std::exchange(owes_answer_, false))
      tell(lease_keeper_, assignment_obeyed{id(), assignment_.number});
  }

  void sweep() {
    next_sweep_ = now() + task_.idle.value_or(0s) / 4;
    for (auto& [key, each] : running_) {
      if (task_.idle && now() - each.last_used >= *task_.idle)
        stop(each);
      if (each.kill_at && now() >= *each.kill_at)
        tell_exit(each.actor, caf::exit_reason::kill);
    }
  }

  hosting_task task_;
  caf::actor lease_keeper_;
  assignment assignment_;
  std::vector<std::vector<member>> hosts_; // For each view of the assignment.
  std::shared_ptr<deadline> lease_ = std::make_shared<deadline>(instant::min());
  std::unordered_map<std::string, running> running_;
  std::unordered_map<caf::actor_id, std::string> keys_;
  std::size_t stopping_ = 0;
  std::uint64_t serial_ = 0;
  bool owes_answer_ = false;
  instant restart_at_;
  instant next_sweep_;
};

} // namespace

caf::actor spawn_instance_host(caf::actor_system& system, hosting_task task) {
  return system.spawn<instance_host>(std::move(task));
}

} // namespace rapid::detail
