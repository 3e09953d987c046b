#include "actors/detection/observer.hpp"

#include "actors/detection/edge_monitor.hpp"
#include "actors/runtime/actor_state.hpp"
#include "actors/runtime/child.hpp"
#include "consensus/observer_judgement.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {
namespace {

class observer_state : public actor_state<observer> {
public:
  static constexpr const char* name = "rapid.observer";

  explicit observer_state(birth start)
      : actor_state(std::move(start)), judgement_(times()),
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
        [this](const suspicion& news) { follow(news); },
        [this](const quorum_report& report) {
          if (report.in == task_.place.config->id()
              && judgement_.record_roll_call(report.reachable))
            forget_edges();
          speak();
        },
        on_wake([this] { speak(); }),
    };
  }

private:
  struct edge {
    member subject;
    child<edge_monitor> monitor;
    bool reinforcing = false;
    bool raised = false; // In the current configuration.
  };

  void take_up(const observe& task) {
    task_ = task;
    const auto& config = *task.place.config;
    std::map<member_id, edge> edges;
    std::vector<member_id> ids;
    for (auto i : config.subjects(task.place.me)) {
      auto known = edges_.extract(config[i].id());
      auto& each = edges[config[i].id()] = known ? std::move(known.mapped()) : watch(config[i]);
      each.raised = false;
      reinforce(each, false);
      ids.push_back(config[i].id());
    }
    edges_ = std::move(edges);
    judgement_.set_subjects(ids, config.size() == 2 && task.place.me == 0);
    told_doubt_ = told_cut_off_ = false;
    speak();
  }

  /// All edges probe at the same moment, so that an idle process wakes once for them. A new edge's
  /// first probe is overdue, so that under churn it can soon reinforce.
  edge watch(const member& subject) {
    auto interval = times().probe_interval;
    auto first = phase_ + (now() - phase_) / interval * interval;
    return {subject,
            {*self(), spawn_edge_monitor(self()->system(), shared_context(),
                                         {subject, first, generation_, self()})}};
  }

  void record(const edge_report& report) {
    if (report.generation != generation_)
      return;
    if (judgement_.record(report.subject, report.health))
      forget_edges();
    speak();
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
  void follow(const suspicion& news) {
    if (news.in != task_.place.config->id())
      return;
    auto sweep = !news.probe.empty() && now() >= next_sweep_;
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
    if (std::exchange(told_cut_off_, judgement_.cut_off()) != judgement_.cut_off())
      tell(task_.watch, reach_changed{told_cut_off_});
    for (auto& [id, each] : edges_) {
      auto raised = judgement_.accused().contains(id);
      if (std::exchange(each.raised, raised) == raised)
        continue;
      count(raised ? counter::alerts_raised : counter::alerts_withdrawn);
      log().debug((raised ? "alert about " : "withdrew the alert about ")
                  + to_string(each.subject.address()));
      tell(task_.broadcaster, own_alert{each.subject, raised});
    }
    if (judgement_.in_doubt())
      wake_at(now() + times().doubt_linger() / 4);
  }

  observer_judgement judgement_;
  instant phase_;
  observe task_;
  std::map<member_id, edge> edges_;
  std::uint32_t generation_ = 0;
  instant next_sweep_{};
  bool told_doubt_ = false;
  bool told_cut_off_ = false;
};

} // namespace

observer spawn_observer(caf::actor_system& system, const context_ptr& shared) {
  return spawn_state<observer_state>(system, shared);
}

} // namespace rapid::detail
