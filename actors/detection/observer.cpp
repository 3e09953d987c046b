#include "actors/detection/observer.hpp"

#include "actors/detection/edge_monitor.hpp"
#include "actors/runtime/actor_state.hpp"
#include "actors/runtime/child.hpp"
#include "consensus/detection/observer_judgement.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {
namespace {

class observer_state : public actor_state<observer> {
public:
  static constexpr const char* name = "rapid.observer";

  observer_state(birth start, receiver<probe_indirectly> probe_relay)
      : actor_state(std::move(start)), probe_relay_(std::move(probe_relay)), judgement_(times()),
        phase_(now() - random_source{machine().random()}.within(times().probe_interval)) {}

  behavior make_behavior() {
    self()->set_down_handler([this](const caf::down_msg& down) {
      if (down.reason != caf::exit_reason::user_shutdown)
        self()->quit(caf::sec::runtime_error);
    });
    return {
        [this](const observe& task) { take_up(task); },
        [this](const inbound<wire::ack>& in) {
          // A probe that somebody replays to a third member must not pass for crash evidence.
          for (const auto& [id, each] : edges_)
            if (wire::abbreviate(id) == in.body().echo.target
                && each.subject.address() == in.head().from)
              tell(*each.monitor, in);
        },
        [this](const refusal& sign) {
          for (const auto& [id, each] : edges_)
            if (each.subject.address() == sign.by)
              tell(*each.monitor, sign);
        },
        [this](const edge_report& report) { record(report); },
        [this](const suspicion& news) {
          if (is_about(news.in))
            follow({news.probe, news.reinforce, !news.probe.empty()}, instant::max());
        },
        [this](const inbound<wire::suspects>& in) {
          if (task_.place.config && in.head().at == task_.place.config->at())
            follow(in.body(), now() + 2 * times().probe_interval);
        },
        [this](const inbound<wire::relay>& in) {
          if (auto each = edges_.find(in.body().subject); each != edges_.end())
            tell(*each->second.monitor, in);
        },
        [this](const list_edges& request) {
          if (edges_.empty())
            tell(request.reply_to, edge_listed{request.serial});
          for (const auto& [id, each] : edges_)
            tell(*each.monitor, list_edges{request.reply_to, request.serial, edges_.size()});
        },
        [this](const quorum_report& report) {
          if (is_about(report.in) && judgement_.record_roll_call(report.reachable))
            forget_edges();
          speak();
        },
        on_wake([this] {
          if (now() >= reinforce_until_)
            follow({}, instant::max());
          if (std::exchange(patrol_is_behind_, false))
            tell(task_.member_sampler, silence());
          speak();
        }),
    };
  }

private:
  struct edge {
    member subject;
    child<edge_monitor> monitor;
    bool reinforcing = false;
    bool raised = false; // In the current configuration.
    bool silent = false;
  };

  /// On a server, the first task comes by way of the member_sampler, and other messages may
  /// overtake it.
  bool is_about(const config_id& id) const {
    return task_.place.config && task_.place.config->id() == id;
  }

  void take_up(const observe& task) {
    auto is_new = std::exchange(task_, task).place.config != task.place.config;
    const auto& config = *task.place.config;
    std::map<member_id, edge> edges;
    std::vector<member_id> ids;
    for (auto i : task.subjects) {
      auto known = edges_.extract(config[i].id());
      edges[config[i].id()] = known ? std::move(known.mapped()) : watch(config[i]);
      ids.push_back(config[i].id());
    }
    for (const auto& [id, dropped] : std::exchange(edges_, std::move(edges)))
      if (dropped.raised && !is_new)
        tell(task_.broadcaster, own_alert{dropped.subject, false});
    if (is_new)
      begin_configuration(ids);
    else
      judgement_.change_subjects(ids);
    speak();
  }

  void begin_configuration(const std::vector<member_id>& subjects) {
    const auto& config = *task_.place.config;
    for (auto& [id, each] : edges_) {
      each.raised = false;
      reinforce(each, false);
    }
    // A decision shows a quorum as well as a roll call does.
    if (config.is_centralized() && judgement_.record_roll_call(true))
      forget_edges();
    judgement_.set_subjects(subjects,
                            config.is_centralized() || (config.size() == 2 && task_.place.me == 0));
    told_doubt_ = false;
    told_reach_ = {};
  }

  /// All edges probe at the same moment, so that an idle process wakes once for them. A new edge's
  /// first probe is overdue, so that under churn it can soon reinforce.
  edge watch(const member& subject) {
    auto interval = times().probe_interval;
    auto first = phase_ + (now() - phase_) / interval * interval;
    return {subject,
            {*self(), spawn_edge_monitor(self()->system(), shared_context(),
                                         {subject, first, generation_, self(), probe_relay_})}};
  }

  void record(const edge_report& report) {
    if (report.generation != generation_)
      return;
    if (judgement_.record(report.subject, report.health))
      forget_edges();
    auto each = edges_.find(report.subject);
    if (each != edges_.end()
        && std::exchange(each->second.silent, report.health.silent) != report.health.silent)
      tell_patrol();
    speak();
  }

  /// Soon, and once for all that fall silent together.
  void tell_patrol() {
    if (!task_.member_sampler)
      return;
    patrol_is_behind_ = true;
    wake_at(now() + times().gossip_round());
  }

  silence_changed silence() const {
    silence_changed news;
    for (const auto& [id, each] : edges_)
      if (each.silent)
        news.silent.push_back(id);
    return news;
  }

  void forget_edges() {
    ++generation_;
    for (auto& [id, each] : edges_) {
      each.reinforcing = false;
      tell(*each.monitor, forget_edge{generation_});
    }
  }

  /// One failure often comes with others. If everybody probes every subject on the first alert,
  /// they are all found within the settle time, and make one cut.
  void follow(const wire::suspects& news, instant lapse) {
    reinforce_until_ = news.reinforce.empty() ? instant::max() : lapse;
    if (reinforce_until_ != instant::max())
      wake_at(reinforce_until_);
    auto sweep = news.sweep && now() >= next_sweep_;
    if (sweep)
      next_sweep_ = now() + times().probe_interval / 2;
    for (auto& [id, each] : edges_) {
      reinforce(each, std::ranges::find(news.reinforce, id) != news.reinforce.end());
      if (sweep || std::ranges::find(news.probe, id) != news.probe.end())
        tell(*each.monitor, probe_now{});
    }
  }

  void reinforce(edge& each, bool on) {
    if (std::exchange(each.reinforcing, on) != on)
      tell(*each.monitor, reinforce_edge{on});
  }

  void speak() {
    judgement_.review(now());
    if (std::exchange(told_doubt_, judgement_.in_doubt()) != judgement_.in_doubt())
      tell(task_.voter, doubt_changed{told_doubt_});
    const reach_changed reach{judgement_.misses_some(), judgement_.cut_off()};
    if (std::exchange(told_reach_, reach) != reach)
      tell(task_.watch, reach);
    for (auto& [id, each] : edges_) {
      auto raised = judgement_.accused().contains(id);
      if (std::exchange(each.raised, raised) == raised)
        continue;
      count(raised ? counter::alerts_raised : counter::alerts_withdrawn);
      log().debug((raised ? "alert about " : "withdrew the alert about ")
                  + to_string(each.subject.address()));
      tell(task_.broadcaster, own_alert{each.subject, raised});
    }
    if (reinforce_until_ != instant::max())
      wake_at(reinforce_until_);
    if (judgement_.in_doubt())
      wake_at(now() + times().doubt_linger() / 4);
  }

  receiver<probe_indirectly> probe_relay_;
  observer_judgement judgement_;
  instant phase_;
  observe task_;
  std::map<member_id, edge> edges_;
  std::uint32_t generation_ = 0;
  instant next_sweep_{};
  instant reinforce_until_ = instant::max();
  bool patrol_is_behind_ = false;
  bool told_doubt_ = false;
  reach_changed told_reach_;
};

} // namespace

observer spawn_observer(caf::actor_system& system, const context_ptr& shared,
                        receiver<probe_indirectly> probe_relay) {
  return spawn_state<observer_state>(system, shared, std::move(probe_relay));
}

} // namespace rapid::detail
