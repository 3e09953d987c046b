#include "apps/sim/audit.hpp"

namespace rapid::sim {

namespace {

/// One member's removal.
struct removal_case {
  const simulated_cluster& cluster;
  const fault_record& faults;
  const view& before;
  const member& gone;
  instant at;

  const node& owner() const { return cluster.owner_of(gone.id()); }
  duration interval() const { return cluster.defaults.times.probe_interval; }

  /// Reports are about one view, and an edge's evidence is no older than this.
  period window() const {
    return faults.with_suspensions({cluster.first_seen.at(before.id()) - 15 * interval(), at});
  }

  bool had_given_up_its_id() const {
    const auto& ids = owner().ids;
    auto next = std::ranges::find(ids, gone.id(), [](const auto& x) { return x.first; }) + 1;
    return std::min(owner().crashed_at, owner().leave_asked_at) <= at || owner().was_sick
           || (next != ids.end() && next->second <= at);
  }

  /// The phi detector promises no pause.
  bool was_unresponsive(bool has_window_policy) const {
    return faults.was_unresponsive(owner().host, window(),
                                   has_window_policy ? interval() * 5 / 2 : duration{});
  }

  /// Those that could report in that view. One that came later takes its seat in a later view.
  const host_list& servers() const {
    auto former = cluster.former_ensembles.lower_bound(cluster.first_seen.at(before.id()));
    return former != cluster.former_ensembles.end() ? former->second : cluster.ensemble;
  }

  /// L is 3 of 10, and scales down to 2, or to 1 where there is only one other member.
  bool could_be_reported_by_enough() const {
    auto could_miss = [&](std::size_t host) {
      return host != owner().host && faults.could_miss(host, owner().host, window());
    };
    auto accusers = std::ranges::count_if(before.members(), could_miss,
                                          [](const member& x) { return host_of(x.address()); });
    auto others = std::ssize(before.members()) - 1;
    return accusers >= (others > 6 ? 3 : std::clamp<std::ptrdiff_t>(others, 1, 2))
           || 2 * std::ranges::count_if(servers(), could_miss) > std::ssize(servers());
  }

  /// Whether faults kept some view from it for long.
  bool fell_behind() const {
    auto has_it_late = [&](const auto& entry) {
      const auto& [epoch, some] = entry;
      auto got = std::ranges::find_if(owner().past_views, [&](const auto& x) {
        return x.first.lineage() == before.lineage() && x.first.epoch() >= entry.first;
      });
      const period lacked{cluster.first_seen.at(some.id()),
                          got == owner().past_views.end() ? at : std::min(at, got->second)};
      return some.find(gone.id()) != nullptr && lacked.to - lacked.from > 9 * interval()
             && lacked.overlaps(window()) && faults.was_disturbed(lacked);
    };
    return std::ranges::any_of(cluster.check.views_of(before.lineage()), has_it_late);
  }
};

void audit_removals(simulated_cluster& cluster, const fault_record& faults, const view& before,
                    const view& after) {
  for (const auto& who : before.members()) {
    if (after.find(who.id()) != nullptr)
      continue;
    const removal_case each{cluster, faults, before, who, cluster.first_seen.at(after.id())};
    if (!each.had_given_up_its_id() && !each.was_unresponsive(cluster.has_window_policy)
        && !each.could_be_reported_by_enough() && !each.fell_behind())
      cluster.check.report("stability", to_string(who.address()) + " was removed in epoch "
                                            + std::to_string(after.epoch())
                                            + ", though L observers had no cause to report it");
  }
}

void audit_tags(simulated_cluster& cluster, const view& some) {
  for (const auto& who : some.members())
    if (std::ranges::count(cluster.owner_of(who.id()).asked_tags, own_tags_of(who)) == 0)
      cluster.check.report("validity",
                           to_string(who.address()) + " has tags that it never asked for");
}

bool has_a_restart(const simulated_cluster& cluster) {
  return std::ranges::any_of(cluster.runs(),
                             [&](const node& run) { return &cluster[run.host] != &run; });
}

} // namespace

void audit(simulated_cluster& cluster, const fault_record& faults) {
  if (!cluster.check.violations().empty())
    return; // The views may make no sense.
  auto may_reform = cluster.defaults.reform_after > duration{} || cluster.reform_requests > 0
                    || has_a_restart(cluster);
  for (const auto& [lineage, chain] : cluster.check.all_views()) {
    for (const auto& [epoch, some] : chain) {
      if (auto before = chain.find(epoch - 1); before != chain.end())
        audit_removals(cluster, faults, before->second, some);
      audit_tags(cluster, some);
      if (some.forked_from() && !may_reform)
        cluster.check.report("validity", "a member reformed, with no restart and no request");
    }
  }
}

} // namespace rapid::sim
