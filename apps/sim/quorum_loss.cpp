#include "apps/sim/quorum_loss.hpp"

namespace rapid::sim {

namespace {

bool is_in_a_view(const node& run) {
  return run.status.state == member_state::member || run.status.state == member_state::no_quorum;
}

template <class Counts>
bool has_quorum_of(const view& some, Counts counts) {
  auto twice = 2 * static_cast<std::size_t>(std::ranges::count_if(some.members(), counts));
  return twice > some.size() || (twice == some.size() && counts(some.members().front()));
}

class assessment {
public:
  assessment(const simulated_cluster& cluster, const fault_record& faults)
      : cluster_(cluster), faults_(faults), interval_(cluster.defaults.times.probe_interval) {}

  /// The first view from `held` on that lacks a live quorum, or null.
  const view* dead_view_from(const view& held) const {
    const auto& chain = cluster_.check.views_of(held.lineage());
    for (auto each = chain.find(held.epoch()); each != chain.end(); ++each)
      if (!has_quorum_of(each->second, [this](const member& x) { return lives(x); }))
        return &each->second;
    return nullptr;
  }

  bool restarts_are_evidence(const view& held, std::size_t seeds) const {
    auto may_return = [this](const member& who) {
      const auto& run = cluster_[host_of(who.address())];
      return !is_new(run) || run.status.id == who.id();
    };
    auto new_seeds =
        std::ranges::count_if(hosts(0, seeds), [this](auto x) { return is_new(cluster_[x]); });
    return !has_quorum_of(held, may_return) || 2 * static_cast<std::size_t>(new_seeds) > seeds;
  }

  bool graceful_acts_killed(const view& dead) const {
    const auto& chain = cluster_.check.views_of(dead.lineage());
    // If a later view has it no more, a survivor is stuck here because it was cut off and evicted.
    if (dead.epoch() != chain.rbegin()->first)
      return std::ranges::any_of(
                 chain.rbegin()->second.members(),
                 [&](const member& x) { return lives(x) && dead.find(x.id()) != nullptr; })
             && !has_a_crash(chain.rbegin()->second) && would_live_on(dead);
    auto before = chain.find(dead.epoch() - 1);
    return would_live_on(dead) || (before != chain.end() && was_born_dead(before->second, dead));
  }

private:
  bool lives(const member& who) const {
    const auto& run = cluster_.owner_of(who.id());
    return run.is_running() && run.status.id == who.id()
           && run.status.state != member_state::evicted;
  }

  static bool is_new(const node& run) {
    return run.is_running() && !run.is_stranger && !run.leaving && run.ids.size() == 1
           && run.views == 0;
  }

  bool has_a_crash(const view& some) const {
    return std::ranges::any_of(some.members(), [this](const member& x) {
      return cluster_.owner_of(x.id()).crashed_at != instant::max();
    });
  }

  /// Whether it has ended by its own choice, when no fault forced it to. A leaver's deadline is 25
  /// intervals, and after a fault the others need time to decide.
  bool went_freely(const member& who) const {
    const auto& run = cluster_.owner_of(who.id());
    if (run.left_at == instant::max() || run.status.id != who.id())
      return false;
    const period last{run.left_at - 20 * interval_, run.left_at};
    auto was_outlasted =
        run.left_at - run.leave_asked_at > 23 * interval_ && faults_.was_disturbed(last);
    return !was_outlasted && !faults_.was_misleading(last);
  }

  /// A leaver whose leave was confirmed has seen a later view. Those who stayed may have crashed
  /// before they published that.
  bool would_live_on(const view& dead) const {
    auto is_crashed = has_a_crash(dead);
    return has_quorum_of(dead, [&](const member& x) {
      const auto& run = cluster_.owner_of(x.id());
      return lives(x)
             || (went_freely(x) && !(is_crashed && run.views > 0 && run.status.detail.empty()));
    });
  }

  /// Whether a leave was decided though the crashes before it left the rest no quorum.
  bool was_born_dead(const view& before, const view& dead) const {
    auto first_leave = instant::max();
    for (const auto& who : before.members())
      if (const auto& run = cluster_.owner_of(who.id());
          dead.find(who.id()) == nullptr && run.crashed_at > cluster_.first_seen.at(dead.id()))
        first_leave = std::min(first_leave, run.leave_asked_at);
    return first_leave < cluster_.first_seen.at(dead.id())
           && !has_quorum_of(dead,
                             [&](const member& x) {
                               return before.find(x.id()) == nullptr
                                      || cluster_.owner_of(x.id()).crashed_at > first_leave;
                             })
           && !faults_.was_disturbed({first_leave, cluster_.first_seen.at(dead.id())});
  }

  const simulated_cluster& cluster_;
  const fault_record& faults_;
  duration interval_;
};

} // namespace

quorum_loss assess_quorums(const simulated_cluster& cluster, const fault_record& faults,
                           std::size_t seeds) {
  std::map<lineage_id, view> latest;
  for (auto host : cluster.running())
    if (const auto& run = cluster[host];
        is_in_a_view(run) && run.view.epoch() > latest[run.view.lineage()].epoch())
      latest[run.view.lineage()] = run.view;
  const assessment facts{cluster, faults};
  auto result = quorum_loss::explained;
  for (const auto& [lineage, held] : latest) {
    const auto* dead = facts.dead_view_from(held);
    if (dead == nullptr)
      return quorum_loss::none;
    if (facts.graceful_acts_killed(*dead))
      return quorum_loss::by_graceful_acts;
    // Any sign of a later view keeps survivors from reforming unasked.
    auto is_latest = held.epoch() == cluster.check.views_of(lineage).rbegin()->first;
    if (is_latest && facts.restarts_are_evidence(held, seeds))
      result = quorum_loss::heals_itself;
  }
  return result;
}

} // namespace rapid::sim
