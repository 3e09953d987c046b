#include "apps/sim/liveness.hpp"

#include "apps/sim/quorum_loss.hpp"

namespace rapid::sim {

namespace {

using namespace std::chrono_literals;

template <class Test>
host_list those_of(const simulated_cluster& cluster, host_list group, Test test) {
  std::erase_if(group, [&](auto host) { return !test(cluster[host]); });
  return group;
}

host_list with_a_view(const simulated_cluster& cluster, const host_list& group) {
  return those_of(cluster, group, [](const node& run) { return run.views > 0; });
}

bool is_in_order(const simulated_cluster& cluster, const host_list& group, bool can_found) {
  if (!those_of(cluster, group, std::mem_fn(&node::leaving)).empty())
    return false;
  auto has_its_tags = [](const node& run) {
    return own_tags_of(*run.view.find(run.status.id)) == run.asked_tags.back();
  };
  auto is_one_view = cluster.converged(group) && those_of(cluster, group, has_its_tags) == group;
  if (cluster.ensemble.empty())
    return is_one_view || (!can_found && with_a_view(cluster, group).empty());
  return is_one_view && std::ranges::all_of(cluster.ensemble, [&](auto host) {
           return cluster[host].status.state == member_state::member
                  && cluster[host].view.size() == group.size();
         });
}

/// All who run, but for those who wait to rejoin after an eviction.
host_list all_but_the_evicted(const simulated_cluster& cluster) {
  return those_of(cluster, cluster.running(), [](const node& run) {
    return !run.was_evicted || run.leaving
           || (run.status.state != member_state::evicted
               && run.status.state != member_state::joining);
  });
}

/// Nobody is a member, and somebody has a view to reform.
bool has_no_working_cluster(const simulated_cluster& cluster) {
  auto is_member = [](const node& run) {
    return run.status.state == member_state::member || run.leaving;
  };
  return cluster.ensemble.empty() && !with_a_view(cluster, cluster.running()).empty()
         && those_of(cluster, cluster.running(), is_member).empty();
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

void demand_progress(simulated_cluster& cluster, const fault_record& faults, start_plan plan) {
  constexpr auto step = 250ms;
  constexpr auto calm = 3s;
  auto& time = cluster.time;
  auto interval = cluster.defaults.times.probe_interval;
  auto fail = [&](const std::string& why) {
    cluster.check.report("liveness", why + ", as host:state@epoch/size:" + describe_all(cluster));
  };
  auto since = time.now();
  auto has_reformed = false;
  auto others_are_done = false;
  for (auto trouble_at = since; time.now() - trouble_at < calm; time.run_for(step)) {
    if (is_in_order(cluster, cluster.running(), plan.can_found))
      continue;
    trouble_at = time.now();
    auto loss = has_no_working_cluster(cluster) ? assess_quorums(cluster, faults, plan.seeds)
                                                : quorum_loss::none;
    if (loss == quorum_loss::by_graceful_acts)
      return fail("a graceful act has cost the quorum");
    if (loss == quorum_loss::explained && !has_reformed
        && cluster.defaults.reform_after == duration{}) {
      auto host = time.random().pick(with_a_view(cluster, cluster.running()));
      cluster.note("reform", {host});
      // A member that is behind refuses until it has called the roll, and is asked again.
      auto before = cluster.total(counter::reforms);
      cluster.reform(host);
      time.settle();
      has_reformed = cluster.total(counter::reforms) > before;
      others_are_done = others_are_done && !has_reformed;
      since = has_reformed ? time.now() : since;
    }
    others_are_done =
        others_are_done || is_in_order(cluster, all_but_the_evicted(cluster), plan.can_found);
    if (time.now()
        > since + (liveness_intervals + (others_are_done ? rejoin_intervals : 0)) * interval)
      return fail("no progress");
  }
}

} // namespace rapid::sim
