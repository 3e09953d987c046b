#include "apps/sim/scenario.hpp"

#include "apps/sim/simulated_cluster.hpp"
#include "messages/snapshot_memo.hpp"

#include <algorithm>
#include <stdexcept>

namespace rapid::sim {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t max_nodes = 20000;
constexpr auto time_limit = 180s;

struct stage {
  simulated_cluster& cluster;
  host_list all;
  host_list faulty;
};

void flip_flop(simulated_cluster& cluster, const link_fault& deaf) {
  auto id = cluster.network.add(deaf);
  cluster.time.after(20s, [&cluster, id] { cluster.network.remove(id); });
  cluster.time.after(40s, [&cluster, deaf] { flip_flop(cluster, deaf); });
}

/// The pair is a member and one of its observers, or the fault would touch no probe.
void blackhole(const stage& on) {
  std::optional<std::size_t> subject;
  auto observer = on.faulty.front();
  on.cluster.network.set_tap([&](const address& from, const address& to, const std::string&) {
    subject =
        host_of(from) == observer && !on.cluster[host_of(to)].is_server ? host_of(to) : subject;
    return true;
  });
  on.cluster.time.run_until([&] { return subject.has_value(); }, 5s);
  on.cluster.network.set_tap(nullptr);
  on.cluster.split({observer}, {subject.value()});
}

/// Every member is in one of as many zones as there are racks of `size`.
std::string rack_of(std::size_t host, std::size_t nodes, std::size_t size) {
  return std::to_string(host % (nodes / size));
}

/// The faulty rack's switch loses its way to one other rack.
void fail_switch(const stage& on) {
  auto neighbours = on.faulty;
  for (auto& host : neighbours)
    --host;
  on.cluster.split(on.faulty, neighbours);
}

struct fault_kind {
  std::string name;
  void (*start)(const stage&);
  /// How long a further view change is waited for.
  duration aftermath;
  bool removes = true;
};

const std::vector<fault_kind>& fault_kinds() {
  static const std::vector<fault_kind> kinds{
      {"crash", [](const stage& on) { on.cluster.crash(on.faulty); }, 12s},
      {"silence", [](const stage& on) { on.cluster.split(on.faulty, on.all); }, 12s},
      {"flip-flop",
       [](const stage& on) {
         flip_flop(on.cluster, {.applies = links(on.all, on.faulty), .loss = 1});
       },
       50s},
      {"loss",
       [](const stage& on) {
         on.cluster.network.add({.applies = links(on.faulty, on.all), .loss = 0.8});
       },
       20s},
      {"blackhole", blackhole, 60s, false},
      {"rack", fail_switch, 60s, false},
      {"partition",
       [](const stage& on) { on.cluster.split(on.faulty, without(on.all, on.faulty)); }, 20s},
  };
  return kinds;
}

void check_numbers(const scenario& plan) {
  if (plan.nodes < 1 || plan.nodes > max_nodes)
    throw std::invalid_argument("--nodes must be between 1 and " + std::to_string(max_nodes));
  if (plan.name == "bootstrap" && plan.faulty > 0)
    throw std::invalid_argument("bootstrap has no faulty members; leave --faulty out");
  if (plan.name != "bootstrap" && plan.launch > 0s)
    throw std::invalid_argument("only bootstrap measures the launch; leave --launch-ms out");
  if (plan.name == "blackhole" && (plan.nodes < 3 || plan.faulty != 1))
    throw std::invalid_argument("blackhole cuts one link, among at least 3 nodes");
  if (plan.name == "rack" && (plan.faulty < 1 || 3 * plan.faulty > plan.nodes))
    throw std::invalid_argument("--faulty is the size of a rack, and there must be at least 3");
  if (plan.name == "bootstrap")
    return;
  if (plan.ensemble == 0 && plan.nodes < 2)
    throw std::invalid_argument("a fault takes at least 2 nodes");
  if (plan.faulty < 1 || plan.faulty > (plan.ensemble > 0 ? plan.nodes : plan.nodes / 2))
    throw std::invalid_argument("--faulty must be between 1 and half of --nodes, or no quorum is "
                                "left; with --ensemble, up to all");
}

double in_seconds(duration span) {
  return std::chrono::duration<double>{span}.count();
}

/// Long enough for several polls of an ensemble, and short where that would take minutes.
void measure_idle(simulated_cluster& cluster, const host_list& healthy, scenario_result& result) {
  const traffic_meter members{cluster, healthy};
  const traffic_meter servers{cluster, cluster.ensemble};
  cluster.time.run_for(cluster.ensemble.empty() ? 10s : 30s);
  result.idle_bytes = members.read().mean_a_second;
  result.server_idle_bytes = servers.read().mean_a_second;
}

void launch(simulated_cluster& cluster, const scenario& plan) {
  if (plan.ensemble > 0) {
    cluster.convene(plan.ensemble);
    cluster.converge({});
  }
  for (auto host : hosts(0, plan.nodes)) {
    if (plan.name == "rack")
      cluster.defaults.tags = {{"zone", rack_of(host, plan.nodes, plan.faulty)}};
    auto start = [&cluster, host] {
      cluster.start(host, host == 0 ? host_list{} : host_list{0});
      cluster.protect({host});
    };
    if (host > 0 && plan.launch > 0s)
      cluster.time.after(plan.launch * static_cast<int>(host) / static_cast<int>(plan.nodes - 1),
                         start);
    else
      start();
    if (host == 0)
      cluster.time.settle();
  }
}

host_list choose_faulty(simulated_cluster& cluster, const scenario& plan) {
  // Of an even split, the side with the oldest goes on.
  auto faulty = hosts(2 * plan.faulty == plan.nodes ? 1 : 0, plan.nodes);
  if (plan.name == "rack") {
    std::erase_if(faulty, [&](auto host) { return rack_of(host, plan.nodes, plan.faulty) != "1"; });
    return faulty;
  }
  cluster.time.random().shuffle(faulty);
  faulty.resize(plan.faulty);
  return faulty;
}

/// Runs on from a fault or a start, and measures until `healthy` have their final view.
scenario_result measure(simulated_cluster& cluster, const host_list& healthy, duration aftermath) {
  auto start = cluster.time.now();
  const auto& witness = cluster[cluster.with_servers(healthy).front()];
  auto epoch = std::max<std::uint64_t>(1, witness.view.epoch());
  const traffic_meter meter{cluster, healthy};
  auto bytes = cluster.total(counter::bytes_sent);
  scenario_result result;
  auto unharmed = cluster.converged(healthy);
  if (!unharmed)
    cluster.converge(healthy, time_limit);
  auto bytes_at_end = cluster.total(counter::bytes_sent);
  cluster.time.run_for(aftermath);
  if (unharmed)
    bytes_at_end = cluster.total(counter::bytes_sent);
  result.converged = cluster.converged(healthy);
  if (!result.converged)
    cluster.check.report("liveness", "the healthy members are not in one view of themselves");
  auto last = start;
  auto last_epoch = epoch; // The witness may have been evicted.
  for (auto host : healthy.empty() ? cluster.ensemble : healthy) {
    last = std::max(last, cluster[host].view_at);
    last_epoch = std::max(last_epoch, cluster[host].view.epoch());
  }
  result.agreed = cluster.check.holds("agreement");
  result.views = last_epoch - epoch;
  result.wrongly_removed = cluster.check.wrongly_removed();
  result.seconds = in_seconds(last - start);
  for (const auto& [size, seen] : cluster.sizes_seen)
    result.sizes[size] = {in_seconds(seen.first - start), in_seconds(seen.second - start)};
  result.traffic = meter.read();

  result.window_seconds = in_seconds(cluster.time.now() - start);
  measure_idle(cluster, healthy, result);
  result.bytes_per_node = (bytes_at_end - bytes) / cluster.runs().size();
  result.trace_hash = cluster.network.trace_hash();
  result.violations = cluster.check.violations();
  return result;
}

} // namespace

std::vector<std::string> scenario_names() {
  std::vector<std::string> names{"bootstrap"};
  for (const auto& kind : fault_kinds())
    names.push_back(kind.name);
  return names;
}

std::size_t default_faulty(const std::string& name, std::size_t nodes) {
  if (name == "bootstrap")
    return 0;
  if (name == "rack")
    return std::max<std::size_t>(nodes / 5, 1);
  return name == "blackhole" ? 1 : std::clamp<std::size_t>(nodes / 10, 1, 10);
}

scenario_result run_scenario(const scenario& plan) {
  auto kind = std::ranges::find(fault_kinds(), plan.name, &fault_kind::name);
  if (kind == fault_kinds().end() && plan.name != "bootstrap")
    throw std::invalid_argument("there is no scenario '" + plan.name + "'; see --help");
  check_numbers(plan);
  std::optional<detail::wire::snapshot_memo> memo;
  if (plan.nodes >= 1000)
    memo.emplace();
  simulated_cluster cluster{plan.seed};
  cluster.verbose = plan.verbose;
  if (plan.cores > 0)
    cluster.network.cores.emplace(plan.cores, plan.packet_cost);
  cluster.defaults.probes_quietly = !plan.steady;
  cluster.defaults.rejoin = false; // As in the paper, whose faulty members stay out.
  auto all = hosts(0, plan.nodes);
  cluster.defaults.rules.topology =
      plan.zones ? detail::topology_kind::zones : detail::topology_kind::rings;
  launch(cluster, plan);
  if (kind == fault_kinds().end())
    return measure(cluster, all, 3s);
  if (!cluster.converge(all, time_limit))
    return measure(cluster, all, 0s);
  cluster.time.run_for(2s + cluster.time.random().within(1s));

  auto faulty = choose_faulty(cluster, plan);
  if (kind->removes || plan.name == "rack")
    cluster.protect(faulty, false);
  cluster.sizes_seen.clear();
  kind->start({cluster, cluster.with_servers(all), faulty});
  return measure(cluster, kind->removes ? without(all, faulty) : all,
                 std::max(kind->aftermath, plan.window));
}

} // namespace rapid::sim
