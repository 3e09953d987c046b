#pragma once

#include "consensus/detection/events.hpp"
#include "consensus/detection/observer_judgement.hpp"
#include "consensus/detection/subject_lag.hpp"
#include "consensus/protocol/machine.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

/// To the observer's actor, which also starts an edge for each `edge_assignment`.
struct keep_edges {
  /// The edges to all others end.
  std::vector<member_id> subjects;
};

/// Likewise: an event to pass on to one edge.
struct for_edge {
  member_id subject;
  std::variant<inbound<wire::ack>, inbound<wire::relay>, probe_now, watch_closely, rouse_edge, turn,
               reinforce_edge, forget_edge>
      event;
};

/// This process as an observer (paper, section 4.1). It keeps an edge to each subject, and turns
/// their reports into alerts. It departs from the paper in three ways: it withdraws an alert when
/// the edge recovers, it stays silent when its edges together show that the fault is its own, and
/// it counts a subject that cannot follow the views as silent. With quiet probing it also passes a
/// miss on: to the subject's other observers as a hint, to its own other edges as a sweep, and to
/// all as a warning.
///
/// Invariant: it has an alert raised only about a subject that it observes.
class observation : public machine {
public:
  explicit observation(environment given)
      : machine(std::move(given)), judgement_(times()),
        probe_offset_(random_source{random()}.within(times().probe_interval)) {}

  void on(const started&) { probe_phase_ = now() - probe_offset_; }

  void on(const observe& task) {
    auto is_new = !is_observing(task.place.config->id());
    phase_ = observing{task.place};
    std::map<member_id, edge_state> kept;
    std::vector<member_id> ids;
    for (auto i : task.subjects) {
      const auto& subject = (*task.place.config)[i];
      auto known = edges_.extract(subject.id());
      auto own_turn = turn_of(task.place, subject);
      auto& each = kept[subject.id()] =
          known ? std::move(known.mapped()) : start_edge(subject, own_turn);
      if (std::exchange(each.own_turn, own_turn) != own_turn)
        tell(for_edge{subject.id(), own_turn});
      ids.push_back(subject.id());
    }
    auto dropped = std::exchange(edges_, std::move(kept));
    for (const auto& [id, each] : dropped)
      if (each.raised && !is_new)
        tell(own_alert{each.subject, false});
    tell(keep_edges{ids});
    if (is_new)
      begin_configuration(task.place, ids);
    else
      judgement_.change_subjects(ids);
    report();
  }

  /// The address must match too. A probe that somebody replays to a third member is answered as by
  /// a stranger, and must not pass for crash evidence.
  void on(const inbound<wire::ack>& in) {
    for (auto& [id, each] : edges_) {
      if (wire::abbreviate(id) != in.body().echo.target || each.subject.address() != in.head().from)
        continue;
      each.lag.note(in.head().at, place()->config->at(), now());
      rouse_if_views_differ(id, in.head().at);
      if (in.body().stranger || !each.lag.is_stuck(times(), now()))
        tell(for_edge{id, in});
    }
  }

  void on(const inbound<wire::relay>& in) {
    if (auto each = edges_.find(in.body().subject);
        each != edges_.end() && !each->second.lag.is_stuck(times(), now()))
      tell(for_edge{in.body().subject, in});
  }

  void on(const subject_missed& news) {
    if (!edges_.contains(news.subject))
      return;
    if (judgement_.trusts_its_watches()) {
      const auto& config = *place()->config;
      std::vector<address> others;
      for (auto i : config.observers(news.subject))
        if (i != place()->me)
          others.push_back(config[i].address());
      count(counter::hints_sent);
      send(std::move(others), wire::about(config), wire::hint{news.subject});
    }
    // This observer may be the one that is cut off, and must know that before it accuses.
    owes_sweep_ = true;
    sweep();
  }

  void on(const inbound<wire::hint>& in) {
    if (!options().probes_quietly || !edges_.contains(in.body().subject))
      return;
    tell(for_edge{in.body().subject, watch_closely{}});
    sweep();
  }

  void on(const change_stalled& news) {
    if (is_observing(news.in))
      rouse_all();
  }

  void on(const edge_report& news) {
    if (news.generation != generation_)
      return;
    if (judgement_.record(news.subject, news.health))
      forget_edges();
    if (news.health.shaky && judgement_.has_few_edges())
      rouse_all();
    auto each = edges_.find(news.subject);
    if (each != edges_.end())
      warn_if_due(each->second, news.health);
    if (each != edges_.end()
        && std::exchange(each->second.silent, news.health.silent) != news.health.silent
        && place()->is_server()) {
      silence_is_untold_ = true;
      wake_at(now() + times().gossip_round()); // Subjects that fall silent together are told once.
    }
    report();
  }

  void on(const suspicion& news) {
    if (is_observing(news.in))
      follow({news.probe, news.reinforce, news.sweep}, instant::max());
  }

  void on(const inbound<wire::suspects>& in) {
    if (place() != nullptr && in.head().at == place()->config->at())
      follow(in.body(), now() + times().reinforcement_life());
  }

  void on(const quorum_report& news) {
    if (is_observing(news.in) && judgement_.record_roll_call(news.reachable))
      forget_edges();
    report();
  }

  void on(const wake&) {
    if (now() >= reinforce_until_)
      follow({}, instant::max());
    if (owes_sweep_)
      sweep();
    if (std::exchange(silence_is_untold_, false)) {
      silence_changed news;
      for (const auto& [id, each] : edges_)
        if (each.silent)
          news.silent.push_back(id);
      tell(std::move(news));
    }
    report();
  }

private:
  /// On a server, other events may overtake the first `observe`.
  struct unassigned {};
  struct observing {
    position place;
  };

  struct edge_state {
    member subject;
    turn own_turn;
    bool failing = false;
    instant suspected_at = long_ago; // When a warning or a first report was last heard.
    bool reinforcing = false;
    bool raised = false; // In the current configuration.
    bool silent = false;
    subject_lag lag{};
  };

  /// The probes of a view that is behind or ahead start its catch-up, and keep it going.
  void rouse_if_views_differ(const member_id& subject, epoch theirs) {
    if (theirs > place()->config->at())
      rouse_all();
    else if (theirs < place()->config->at() && options().probes_quietly)
      tell(for_edge{subject, rouse_edge{}});
  }

  void rouse_all() {
    if (options().probes_quietly)
      for (const auto& entry : edges_)
        tell(for_edge{entry.first, rouse_edge{}});
  }

  /// One warning about a subject is enough. Each further one would hold the cut back for longer.
  void warn_if_due(edge_state& each, const edge_health& health) {
    if (!std::exchange(each.failing, health.failing) && health.failing
        && judgement_.trusts_its_watches() && now() - each.suspected_at >= times().watch_span())
      tell(own_warning{each.subject});
  }

  const position* place() const {
    return is<observing>(phase_) ? &std::get<observing>(phase_).place : nullptr;
  }

  bool is_observing(const config_id& id) const {
    return place() != nullptr && place()->config->id() == id;
  }

  /// Steady edges probe at the same moment, so that an idle process wakes once for them. A new
  /// edge's first probe is due at once, so that under churn it soon has evidence to reinforce with.
  edge_state start_edge(const member& subject, turn own_turn) {
    auto interval = times().probe_interval;
    auto first_probe = probe_phase_ + (now() - probe_phase_) / interval * interval;
    tell(edge_assignment{subject, first_probe, generation_, own_turn});
    return {subject, own_turn};
  }

  void begin_configuration(const position& place, const std::vector<member_id>& subjects) {
    for (auto& [id, each] : edges_) {
      each.raised = false;
      reinforce(each, false);
    }
    // A view from the voters that we poll shows their quorum, as a roll call would.
    if (mode().polls_voters && judgement_.record_roll_call(true))
      forget_edges();
    auto is_older_of_two = place.config->size() == 2 && place.me == 0;
    judgement_.set_subjects(subjects, mode().outlives_members || is_older_of_two);
    told_doubt_ = false;
    told_reach_ = {};
  }

  void forget_edges() {
    ++generation_;
    for (auto& [id, each] : edges_) {
      each.reinforcing = false;
      tell(for_edge{id, forget_edge{generation_}});
    }
  }

  void follow(const wire::suspects& news, instant lapse) {
    reinforce_until_ = news.reinforce.empty() ? instant::max() : lapse;
    wake_at(reinforce_until_);
    for (auto& [id, each] : edges_) {
      reinforce(each, std::ranges::count(news.reinforce, id) > 0);
      if (std::ranges::count(news.probe, id) == 0)
        continue;
      each.suspected_at = now();
      tell(for_edge{id, probe_now{}});
    }
    if (news.sweep)
      sweep();
  }

  /// One failure often comes with others, and may be this observer's own. A look at every subject
  /// starts all their clocks at about the same time, so that they make one cut.
  void sweep() {
    if (now() < next_sweep_)
      return wake_at(owes_sweep_ ? next_sweep_ : instant::max());
    owes_sweep_ = false;
    next_sweep_ = now() + times().sweep_gap();
    for (const auto& entry : edges_)
      tell(for_edge{entry.first, probe_now{}});
  }

  void reinforce(edge_state& each, bool on) {
    if (std::exchange(each.reinforcing, on) != on)
      tell(for_edge{each.subject.id(), reinforce_edge{on}});
  }

  /// Tells the other roles what has changed in the judgement.
  void report() {
    judgement_.review(now());
    if (std::exchange(told_doubt_, judgement_.in_doubt()) != judgement_.in_doubt())
      tell(doubt_changed{told_doubt_});
    const reach_changed reach{judgement_.misses_some(), judgement_.cut_off()};
    if (std::exchange(told_reach_, reach) != reach)
      tell(reach);
    for (const auto& id : judgement_.accused())
      RAPID_INVARIANT(edges_.contains(id));
    for (auto& [id, each] : edges_) {
      auto raised = judgement_.accused().contains(id);
      if (std::exchange(each.raised, raised) == raised)
        continue;
      count(raised ? counter::alerts_raised : counter::alerts_withdrawn);
      log(severity::debug, (raised ? "alert about " : "withdrew the alert about ")
                               + to_string(each.subject.address()));
      tell(own_alert{each.subject, raised});
    }
    wake_at(reinforce_until_);
    if (judgement_.in_doubt())
      wake_at(now() + times().doubt_linger() / 4);
  }

  std::variant<unassigned, observing> phase_;
  observer_judgement judgement_;
  duration probe_offset_;
  instant probe_phase_{};
  std::map<member_id, edge_state> edges_;
  std::uint32_t generation_ = 0; // Reports from before the last `forget_edges` have a lower one.
  instant next_sweep_{};
  bool owes_sweep_ = false;
  instant reinforce_until_ = instant::max();
  bool silence_is_untold_ = false;
  bool told_doubt_ = false;
  reach_changed told_reach_;
};

} // namespace rapid::detail
