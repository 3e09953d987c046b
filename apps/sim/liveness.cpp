#include "apps/sim/liveness.hpp"

#include <algorithm>

namespace rapid::sim {
namespace {

using namespace std::chrono_literals;

bool is_seated(const node& run) {
  return run.status.state == member_state::member || run.status.state == member_state::no_quorum;
}

bool has_live_quorum(const simulated_cluster& cluster, const view& some) {
  auto lives = [&](const member& who) {
    const auto& run = cluster[host_of(who.address())];
    return run.is_running() && run.status.id == who.id()
           && run.status.state != member_state::evicted;
  };
  auto twice = 2 * static_cast<std::size_t>(std::ranges::count_if(some.members(), lives));
  return twice > some.size() || (twice == some.size() && lives(some.members().front()));
}

/// Whether in each lineage some view lacks a live quorum, from the latest that a survivor has to
/// the latest of all.
bool quorums_are_dead(const simulated_cluster& cluster) {
  std::map<lineage_id, std::uint64_t> latest;
  for (auto host : cluster.running())
    if (const auto& run = cluster[host]; is_seated(run))
      latest[run.view.lineage()] = std::max(latest[run.view.lineage()], run.view.epoch());
  return std::ranges::all_of(latest, [&](const auto& lineage) {
    const auto& chain = cluster.check.views_of(lineage.first);
    return std::any_of(chain.find(lineage.second), chain.end(),
                       [&](const auto& entry) { return !has_live_quorum(cluster, entry.second); });
  });
}

bool any_in_state(const simulated_cluster& cluster, member_state state) {
  return std::ranges::any_of(cluster.running(),
                             [&](auto host) { return cluster[host].status.state == state; });
}

host_list with_a_view(const simulated_cluster& cluster) {
  auto group = cluster.running();
  std::erase_if(group, [&](auto host) { return cluster[host].views == 0; });
  return group;
}

bool is_in_order(const simulated_cluster& cluster, bool can_found) {
  auto alive = cluster.running();
  if (std::ranges::any_of(alive, [&](auto host) { return cluster[host].leaving; }))
    return false;
  if (!cluster.ensemble.empty())
    return cluster.converged(alive) && std::ranges::all_of(cluster.ensemble, [&](auto host) {
             return cluster[host].status.state == member_state::member
                    && cluster[host].view.size() == alive.size();
           });
  return alive.empty() || cluster.converged(alive) || (!can_found && with_a_view(cluster).empty());
}

bool needs_reform(const simulated_cluster& cluster) {
  return cluster.ensemble.empty() && cluster.defaults.reform_after == duration{}
         && !with_a_view(cluster).empty() && !any_in_state(cluster, member_state::member)
         && quorums_are_dead(cluster);
}

std::string describe_all(const simulated_cluster& cluster) {
  std::string text;
  auto alive = cluster.running();
  alive.resize(std::min<std::size_t>(alive.size(), 12));
  for (auto host : cluster.with_servers(alive)) {
    const auto& run = cluster[host];
    text += " " + std::to_string(host) + ":" + to_string(run.status.state) + "@"
            + std::to_string(run.view.epoch()) + "/" + std::to_string(run.view.size());
  }
  return text;
}

} // namespace

void demand_progress(simulated_cluster& cluster, bool can_found) {
  constexpr auto step = 250ms;
  constexpr auto calm = 3s;
  auto& time = cluster.time;
  auto liveness_bound = liveness_intervals * cluster.defaults.times.probe_interval;
  auto deadline = time.now() + liveness_bound;
  auto may_reform = true;
  auto last_chance = time.now() + 20 * liveness_bound;
  for (auto trouble_at = time.now(); time.now() - trouble_at < calm; time.run_for(step)) {
    if (is_in_order(cluster, can_found))
      continue;
    trouble_at = time.now();
    auto reforming = may_reform && needs_reform(cluster);
    if (reforming) {
      auto host = time.random().pick(with_a_view(cluster));
      may_reform = cluster[host].leaving;
      cluster.note("reform", {host});
      cluster.reform(host);
    }
    if (reforming || any_in_state(cluster, member_state::evicted))
      deadline = time.now() + liveness_bound;
    if (time.now() > std::min(deadline, last_chance))
      return cluster.check.report("liveness",
                                  "no progress, as host:state@epoch/size:" + describe_all(cluster));
  }
}

} // namespace rapid::sim
