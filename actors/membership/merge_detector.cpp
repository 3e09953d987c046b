#include "actors/membership/merge_detector.hpp"

#include "actors/io/actor_state.hpp"
#include "consensus/membership/merge_rule.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

namespace {

class merge_detector_state : public actor_state<merge_detector> {
public:
  static constexpr const char* name = "rapid.merge_detector";

  merge_detector_state(setup start, scouting_task task)
      : actor_state(std::move(start)), task_(std::move(task)), random_(platform().random()),
        eager_until_(now() + (task_.former.empty() ? duration{} : times().regrouping())) {
    random_.shuffle(task_.former);
  }

  behavior make_behavior() {
    return {
        [this](const scout_for& latest) {
          post_ = latest;
          has_quorum_ = true;
          std::erase_if(task_.former,
                        [this](const address& x) { return config().find(x).has_value(); });
          if (is_meeting())
            ask(stranger_);
          plan_round();
        },
        [this](const quorum_report& report) {
          if (report.in != config().id())
            return;
          has_quorum_ = report.reachable;
          plan_round();
        },
        [this](const resolution& found) {
          // With a quorum, whoever has a member's address either is that member or soon replaces
          // it.
          for (const auto& where : found.addresses)
            if (is_dialable(where) && where != options().self
                && (!has_quorum_ || !config().has(where)))
              ask(where);
        },
        [this](const inbound<wire::seed_query>& in) { answer(in.head(), in.body()); },
        [this](const inbound<wire::seed_answer>& in) {
          if (in.body().cluster && is_fresh(in.body().nonce))
            meet(in.head().from, *in.body().cluster);
        },
        on_wake([this] { run_round(); }),
    };
  }

private:
  const configuration& config() const { return *post_.config; }
  bool is_meeting() const { return now() < meeting_until_; }

  /// In a large cluster each member asks less often, so that no seed is flooded.
  void plan_round() {
    if (options().seeds.empty() && task_.former.empty() && !is_meeting())
      return;
    if (config().is_centralized() && has_quorum_)
      return; // It would never merge.
    auto is_urgent = !has_quorum_ || is_meeting() || now() < eager_until_;
    auto gap = (is_urgent ? times().probe_interval : times().merge_poll_gap())
               * std::max(1U, config().size() / 100);
    wake_at(now() + gap / 2 + random_.within(gap));
  }

  void run_round() {
    for (const auto& seed : options().seeds)
      packets().resolve(seed, self());
    // Only a reformed lineage keeps them as seeds. After a merge, they are just stragglers.
    auto is_eager = now() < eager_until_;
    if (!is_eager && !config().data().origin)
      task_.former.clear();
    for (auto left = std::min<std::size_t>(task_.former.size(), is_eager ? 128 : 8); left > 0;
         --left)
      ask(task_.former[next_former_++ % task_.former.size()]);
    if (is_meeting())
      ask(stranger_);
    plan_round();
  }

  void ask(const address& where) {
    if (now() - nonces_[0].second > times().probe_interval)
      nonces_ = {std::pair{platform().random(), now()}, nonces_[0]};
    packets().send(where, config(),
                   wire::seed_query{options().cluster, nonces_[0].first, where, task_.self, false});
  }

  bool is_fresh(std::uint64_t nonce) const {
    return std::ranges::any_of(nonces_, [&](const auto& x) {
      return x.first == nonce && now() - x.second < times().seed_patience();
    });
  }

  /// A query may be a recording, so it only leads to a query of our own.
  void answer(const wire::header& head, const wire::seed_query& query) {
    if (query.cluster != options().cluster)
      return count(counter::dropped_foreign);
    const wire::lineage_summary ours{config().lineage(), config().data().weight, has_quorum_,
                                     config().rules()};
    packets().send(head.from, config(),
                   wire::seed_answer{query.nonce, query.dialed, task_.self, ours});
    if (head.lineage != 0 && head.lineage != wire::abbreviate(config().lineage())
        && now() >= next_ask_back_) {
      next_ask_back_ = now() + times().probe_interval;
      ask(head.from);
    }
  }

  void meet(const address& contact, const wire::lineage_summary& theirs) {
    if (theirs.lineage == config().lineage())
      return;
    if (theirs.rules != config().rules()) {
      if (log().may_repeat("other marks", now()))
        log().warn("cannot merge with the cluster of " + to_string(contact) + ": it has "
                   + to_string(theirs.rules) + ", and this one has " + to_string(config().rules()));
      return;
    }
    stranger_ = contact;
    meeting_until_ = now() + times().merge_poll_gap();
    plan_round();
    auto outcome = merge_action_for(config(), has_quorum_, theirs);
    if (outcome == merge_action::move)
      tell(task_.listener, better_lineage_found{config().id(), {theirs.lineage, contact}});
    else if (outcome == merge_action::dissolve)
      tell(post_.broadcaster, own_merge_step{{{theirs.lineage, contact}}});
    else if (outcome == merge_action::weigh)
      tell(post_.broadcaster, own_merge_step{});
  }

  scouting_task task_;
  random_source random_;
  instant eager_until_;
  scout_for post_;
  bool has_quorum_ = true;
  std::size_t next_former_ = 0;
  std::array<std::pair<std::uint64_t, instant>, 2> nonces_{{{0, long_ago}, {0, long_ago}}};
  address stranger_;
  instant meeting_until_{};
  instant next_ask_back_{};
};

} // namespace

merge_detector spawn_merge_detector(caf::actor_system& system, const context_ptr& shared,
                                    scouting_task task) {
  return spawn_state<merge_detector_state>(system, shared, std::move(task));
}

} // namespace rapid::detail
