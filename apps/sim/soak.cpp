#include "apps/sim/soak.hpp"

#include "apps/sim/fault_injector.hpp"
#include "apps/sim/key_faults.hpp"
#include "apps/sim/liveness.hpp"

namespace rapid::sim {
namespace {

using namespace std::chrono_literals;

/// Most clusters are small: that is where the bugs are, and runs are quick.
std::size_t choose_size(detail::random_source& random) {
  auto lot = random.below(200);
  if (lot < 130)
    return random.between(1, 8);
  if (lot < 188)
    return random.between(9, 19);
  return lot < 199 ? random.between(20, 60) : random.between(61, 200);
}

void run(simulated_cluster& cluster, std::size_t servers) {
  auto& random = cluster.time.random();
  auto size = choose_size(random);
  cluster.share_configurations = size >= 20;
  cluster.defaults.history_length = random.pick(std::vector<std::size_t>{1, 2, 64});
  if (random.chance(0.1))
    cluster.defaults.keys = {numbered_key(0)};
  if (random.chance(0.2))
    cluster.defaults.reform_after = 1s + random.within(10s);
  if (random.chance(0.05)) {
    cluster.defaults.times = detail::wan_timing;
    cluster.network.add(
        {.applies = [](const auto&...) { return true; }, .delay = 100ms, .jitter = 100ms});
  }
  if (random.chance(0.1))
    cluster.defaults.rules.topology = detail::topology_kind::zones;
  if (random.chance(0.1))
    cluster.defaults.detector = phi_policy();
  cluster.defaults.indirect_probes = random.chance(0.1) ? 3 : 0;
  if (auto lot = random.below(10); servers > 0 || lot < 2)
    cluster.convene(servers > 0 ? servers : 3 + 2 * lot);
  fault_injector faults{cluster, size};
  if (!cluster.converge(hosts(0, size)))
    return cluster.check.report("liveness", "the cluster did not form");
  cluster.time.run_for(random.within(3s));
  faults.inject(5s + random.within(size > 60 ? 20s : 40s));
  demand_progress(cluster, faults.can_found());
}

} // namespace

soak_result soak(std::uint64_t seed, bool verbose, std::size_t servers) {
  simulated_cluster cluster{seed};
  cluster.verbose = verbose;
  run(cluster, servers);
  if (cluster.total(counter::actors_died) > 0)
    cluster.check.report("liveness", "an actor of the protocol died");
  if (cluster.total(counter::dropped_malformed) + cluster.total(counter::dropped_senseless) > 0)
    cluster.check.report("validity", "a member sent a packet that made no sense to another");
  soak_result result{cluster.check.violations(),
                     {{"fallback", cluster.total(counter::fallback_decisions)},
                      {"reinforcement", cluster.total(counter::reinforcements)},
                      {"deadline", cluster.total(counter::deadline_promotions)},
                      {"snapshot", cluster.total(counter::snapshot_catch_ups)},
                      {"withdrawal", cluster.total(counter::alerts_withdrawn)},
                      {"eviction", cluster.total(counter::evictions)},
                      {"indirect_probe", cluster.total(counter::indirect_probes)},
                      {"storage_error", cluster.total(counter::storage_errors)},
                      {"seating", cluster.total(counter::seatings)}},
                     cluster.network.trace_hash()};
  if (servers == 0)
    result.rare_paths.insert({{"reform", cluster.total(counter::reforms)},
                              {"dissolution", cluster.total(counter::dissolutions)},
                              {"going_over", cluster.total(counter::moves)}});
  return result;
}

} // namespace rapid::sim
