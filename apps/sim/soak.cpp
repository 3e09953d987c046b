#include "apps/sim/soak.hpp"

#include "apps/sim/audit.hpp"
#include "apps/sim/broadcast_load.hpp"
#include "apps/sim/fault_injector.hpp"
#include "apps/sim/key_faults.hpp"
#include "apps/sim/liveness.hpp"
#include "apps/sim/pattern_load.hpp"

namespace rapid::sim {
namespace {

using namespace std::chrono_literals;

/// Most clusters are small: that is where the bugs are, and runs are quick. A fifth have 20 members
/// or more, where not everybody observes everybody.
std::size_t choose_size(detail::random_source& random) {
  auto lot = random.below(1000);
  if (lot < 675)
    return random.between(1, 8);
  if (lot < 795)
    return random.between(9, 19);
  if (lot < 990)
    return random.between(20, 24);
  return lot < 998 ? random.between(25, 60) : random.between(61, 200);
}

void choose_settings(simulated_cluster& cluster, std::size_t size, std::size_t servers) {
  auto& random = cluster.time.random();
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
  cluster.has_window_policy = !random.chance(0.1);
  if (!cluster.has_window_policy)
    cluster.defaults.detector = phi_policy();
  cluster.defaults.probes_quietly = !random.chance(0.1);
  cluster.network.drops_icmp = random.chance(0.3);
  cluster.defaults.indirect_probes = random.chance(0.1) ? 3 : 0;
  if (auto lot = random.below(10); servers > 0 || lot < 2)
    cluster.convene(servers > 0 ? servers : 3 + 2 * lot);
}

void run(simulated_cluster& cluster, std::size_t size, std::optional<pattern_load>& load,
         std::optional<broadcast_load>& broadcasts) {
  auto& random = cluster.time.random();
  fault_record record{cluster};
  fault_injector faults{cluster, record, size};
  if (!cluster.converge(hosts(0, size)))
    return cluster.check.report("liveness", "the cluster did not form");
  if (load)
    load->begin();
  if (broadcasts)
    broadcasts->begin();
  cluster.time.run_for(random.within(3s));
  faults.inject(5s + random.within(size >= 20 ? 20s : 40s));
  if (load)
    load->stop();
  if (broadcasts)
    broadcasts->stop();
  if (cluster.check.violations().empty())
    demand_progress(cluster, record, faults.plan());
  if (load && cluster.check.violations().empty())
    load->demand_service();
  if (broadcasts && cluster.check.violations().empty())
    broadcasts->demand_delivery();
  if (load)
    load->audit();
  audit(cluster, record);
}

} // namespace

soak_result soak(std::uint64_t seed, soak_mode mode) {
  simulated_cluster cluster{seed};
  cluster.verbose = mode.verbose;
  auto& random = cluster.time.random();
  auto size = mode.patterns ? random.between(2, 6) : choose_size(random);
  choose_settings(cluster, size, mode.servers);
  std::optional<pattern_load> load;
  if (mode.patterns || (seed % 5 == 0 && size <= 8))
    load.emplace(cluster);
  std::optional<broadcast_load> broadcasts;
  if (seed % 4 == 3 && size <= 24)
    broadcasts.emplace(cluster);
  run(cluster, size, load, broadcasts);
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
                      {"pieces", cluster.total(counter::packets_from_pieces)},
                      {"empty_change", cluster.total(counter::empty_changes)},
                      {"behind", cluster.total(counter::times_behind)},
                      {"crash_evidence", cluster.total(counter::crashes_seen)},
                      {"failed_watch", cluster.total(counter::watches_failed)},
                      {"hint", cluster.total(counter::hints_sent)},
                      {"warning", cluster.total(counter::warnings_raised)},
                      {"broken_lifeline", cluster.total(counter::lifelines_broken)},
                      {"event", cluster.total(counter::events_received)},
                      {"event_passed_on", cluster.total(counter::events_taken_over)},
                      {"query", cluster.total(counter::queries_received)},
                      {"seating", cluster.total(counter::seatings)}},
                     cluster.network.trace_hash()};
  if (mode.patterns) {
    // Some of the others take a large cluster.
    result.rare_paths = {{"instance_moved", cluster.total(counter::instances_moved)},
                         {"instance_cut_short", cluster.total(counter::instances_cut_short)},
                         {"lease_lapsed", cluster.total(counter::leases_lapsed)},
                         {"lease_lost", cluster.total(counter::leases_lost)},
                         {"link_lost", cluster.total(counter::links_lost)},
                         {"call_made", cluster.total(counter::calls_made)},
                         {"call_moved", cluster.total(counter::calls_moved)},
                         {"call_expired", cluster.total(counter::calls_expired)},
                         {"state_moved", cluster.total(counter::states_taken)},
                         {"state_lost", cluster.total(counter::states_lost)},
                         {"save_refused", cluster.total(counter::saves_refused)},
                         {"store_failure", cluster.total(counter::store_failures)},
                         {"reminder", cluster.total(counter::reminders_fired)},
                         {"client_moved", load->clients_moved()}};
  } else if (mode.servers == 0) {
    result.rare_paths.insert({{"reform", cluster.total(counter::reforms)},
                              {"automatic_reform", cluster.total(counter::automatic_reforms)},
                              {"dissolution", cluster.total(counter::dissolutions)},
                              {"going_over", cluster.total(counter::moves)}});
  }
  return result;
}

} // namespace rapid::sim
