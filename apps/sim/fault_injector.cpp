#include "apps/sim/fault_injector.hpp"

#include "apps/sim/key_faults.hpp"

#include <algorithm>

namespace rapid::sim {
namespace {

using namespace std::chrono_literals;

const std::string seed_name = "members.test";
constexpr std::size_t joins_per_run = 6;

} // namespace

fault_injector::fault_injector(simulated_cluster& cluster, fault_record& record, std::size_t size)
    : cluster_(cluster), record_(record), random_(cluster.time.random()), packet_faults_(cluster),
      servers_(cluster, record), all_(hosts(0, 2 * size + joins_per_run)),
      world_(cluster.with_servers(all_)), next_host_(size), joins_left_(joins_per_run) {
  for (auto host : all_)
    if (random_.chance(0.3))
      cluster_.disks[host] = std::make_shared<detail::simulated_disk>();
  cluster_.start(0, {});
  cluster_.time.settle();
  publish_seeds();
  for (auto host : hosts(1, size))
    start(host);
}

void fault_injector::start(std::size_t host) {
  auto options = cluster_.defaults;
  options.expect = by_name_ ? founders_ : 0;
  for (auto seed : hosts(0, by_name_ ? 0 : founders_))
    options.seeds.push_back({address_of(seed).host()});
  // The first host may come back as it began, with no seeds.
  if (by_name_ && (host > 0 || founders_ > 0 || contained_ || random_.chance(0.5)))
    options.seeds = {{seed_name}};
  if (seedless_) {
    options.seeds = {};
    options.expect = 0;
  }
  if (options.rules.topology == detail::topology_kind::zones)
    options.tags = {{"zone", std::to_string(random_.below(6))}};
  options.probes_quietly = options.probes_quietly && !random_.chance(0.05);
  auto drift = random_.chance(0.3) ? static_cast<double>(random_.below(101)) / 1000 - 0.05 : 0;
  cluster_.start_with(host, options, 1 + drift);
}

/// The name lists a few running hosts, and other ones each second.
void fault_injector::publish_seeds() {
  std::vector<address> records;
  auto alive = founders_ > 0 ? hosts(0, founders_) : cluster_.running();
  random_.shuffle(alive);
  auto most = founders_ > 0 && random_.chance(0.2) ? random_.below(founders_) : 5;
  for (std::size_t i = 0; i < alive.size() && i < most; ++i)
    records.push_back(address_of(alive[i]));
  cluster_.network.set_records(seed_name, records);
  cluster_.time.after(1s, [this] { publish_seeds(); });
}

host_list fault_injector::some_of(host_list group, std::size_t most) {
  random_.shuffle(group);
  group.resize(std::min<std::size_t>(group.size(), random_.between(1, std::max(most, 1UL))));
  return group;
}

host_list fault_injector::some_victims() {
  auto alive = without(victims_, without(all_, cluster_.running()));
  return some_of(alive, random_.chance(0.5) ? 1 : alive.size() / (contained_ ? 1 : 2));
}

duration fault_injector::some_time() {
  return random_.within(random_.pick(std::vector<duration>{1s, 6s, 12s, 40s}));
}

void fault_injector::impair(link_fault fault) {
  record_.impair(std::move(fault), some_time());
}

void fault_injector::crash() {
  auto group = some_victims();
  cluster_.note("crash", group);
  cluster_.crash(group);
}

void fault_injector::restart() {
  auto group = some_of(without(victims_, hosts(next_host_, all_.size())), 2);
  cluster_.note("restart", group);
  for (auto host : group) {
    if (cluster_[host].is_running())
      cluster_.crash({host});
    start(host);
  }
}

void fault_injector::pause() {
  auto group = some_victims();
  auto span = some_time();
  cluster_.note("pause for " + std::to_string(span / 1ms) + " ms", group);
  for (auto host : group)
    record_.pause(host, span);
}

void fault_injector::slow_down() {
  auto group = some_victims();
  auto lag = random_.within(1500ms);
  cluster_.note("slow down by " + std::to_string(lag / 1ms) + " ms", group);
  for (auto host : group)
    record_.slow_down(host, lag, some_time());
}

void fault_injector::isolate() {
  auto group = some_victims();
  auto others = random_.chance(0.5) ? world_ : without(world_, group);
  auto way = random_.below(3);
  cluster_.note(std::string{std::array{"mute", "deafen", "cut off"}[way]}
                    + (others == world_ ? " each of" : " together"),
                group);
  impair({.applies =
              [way, out = links(group, others), in = links(others, group)](auto from, auto to) {
                return (way != 1 && out(from, to)) || (way != 0 && in(from, to));
              },
          .loss = 1});
}

void fault_injector::lose_packets() {
  auto group = !contained_ && random_.chance(0.3) ? world_ : some_victims();
  auto percent = random_.between(5, 95);
  auto outgoing = random_.chance(0.5);
  cluster_.note("lose " + std::to_string(percent) + (outgoing ? "% from" : "% to"), group);
  impair({.applies = outgoing ? links(group, world_) : links(world_, group),
          .loss = static_cast<double>(percent) / 100});
}

void fault_injector::garble_links() {
  auto group = !contained_ && random_.chance(0.3) ? world_ : some_victims();
  link_fault fault{.applies = random_.chance(0.5) ? links(group, world_) : links(world_, group),
                   .duplication = static_cast<double>(random_.below(50)) / 100,
                   .delay = random_.within(random_.chance(0.5) ? 100ms : 1500ms),
                   .jitter = random_.within(random_.chance(0.5) ? 100ms : 3000ms)};
  cluster_.note("delay by " + std::to_string(fault.delay / 1ms) + " ms and up to "
                    + std::to_string(fault.jitter / 1ms) + " more",
                group);
  impair(fault);
}

void fault_injector::refuse_ports() {
  auto group = some_victims();
  cluster_.note("refuse the ports of", group);
  impair({.applies = links(contained_ || random_.chance(0.5) ? world_ : some_victims(), group),
          .refuse = true});
}

/// A NAT forgets them, a firewall resets them, or a proxy closes them. None of it explains a
/// removal.
void fault_injector::disturb_lifelines() {
  using detail::lifeline_end;
  auto group = random_.chance(0.5) ? world_ : some_of(cluster_.running(), all_.size());
  auto way = random_.below(3);
  cluster_.note(std::array{"forget", "reset", "close"}[way] + std::string{" the lifelines to"},
                group);
  cluster_.network.lifelines()->disturb(
      links(world_, group), std::array<std::optional<lifeline_end>, 3>{
                                std::nullopt, lifeline_end::broken, lifeline_end::closed}[way]);
}

/// Of one member's port, to all others, several times over.
void fault_injector::forge_refusals() {
  auto group = some_of(cluster_.running(), 1);
  cluster_.note("forge ICMP errors from", group);
  for (auto subject : group)
    for (auto host : cluster_.with_servers(cluster_.running()))
      for (int round = 0; round < 4; ++round)
        cluster_.time.after(round * 10ms, [this, host, subject] {
          cluster_.network.refuse(address_of(host), address_of(subject));
        });
}

/// Where only victims may be removed there is one at most, since several that end at one healthy
/// member would make it look faulty.
void fault_injector::blackhole() {
  if (contained_ && std::exchange(has_blackhole_, true))
    return;
  auto one = some_of(victims_, 1);
  auto other = some_of(victims_.size() == 1 ? cluster_.running() : victims_, 1);
  cluster_.note("blackhole between " + std::to_string(one.front()) + " and", other);
  impair({.applies = [there = links(one, other)](
                         auto from, auto to) { return there(from, to) || there(to, from); },
          .loss = 1});
}

void fault_injector::split() {
  auto one = some_victims();
  auto other = some_of(without(world_, one), world_.size());
  auto both_ways = random_.chance(0.5);
  cluster_.note("drop from", one);
  cluster_.note(both_ways ? "  to and from" : "  to", other);
  impair({.applies =
              [both_ways, there = links(one, other)](auto from, auto to) {
                return there(from, to) || (both_ways && there(to, from));
              },
          .loss = 1});
}

void fault_injector::join() {
  for (auto count = random_.between(1, 3); count > 0 && joins_left_ > 0; --count, --joins_left_) {
    cluster_.note("start", {next_host_});
    start(next_host_);
    if (contained_)
      cluster_.protect({next_host_});
    ++next_host_;
  }
}

/// A join takes from a few milliseconds to a few seconds, and the stop may come at any step.
void fault_injector::stop_joiners() {
  auto first = next_host_;
  join();
  for (auto host : hosts(first, next_host_)) {
    auto wait = random_.within(random_.pick(std::vector<duration>{4ms, 150ms, 400ms, 3s}));
    cluster_.time.after(wait, [this, host, run = &cluster_[host]] {
      if (&cluster_[host] != run || !run->is_running() || is_over_)
        return;
      cluster_.note("stop the joiner", {host});
      cluster_.leave({host});
    });
  }
}

void fault_injector::leave() {
  auto group = some_victims();
  cluster_.note("leave", group);
  cluster_.leave(group);
}

void fault_injector::change_tags() {
  for (auto host : some_of(cluster_.running(), 4)) {
    // Large tags do not fit a datagram, so their changes travel on streams.
    auto padding = std::string(random_.chance(0.05) ? 2000 : 0, 'x');
    cluster_.set_tags(host, {{"k", std::to_string(random_.below(1000)) + padding}});
  }
}

void fault_injector::change_health() {
  auto group = some_victims();
  auto well = random_.chance(0.3);
  cluster_.note(well ? "recover" : "fall sick", group);
  for (auto host : group)
    cluster_.set_health(host, well);
}

/// A hasty operator, who does not know whether the others are dead.
void fault_injector::reform() {
  auto group = some_victims();
  cluster_.note("reform", group);
  for (auto host : group)
    cluster_.reform(host);
}

void fault_injector::block_channel() {
  auto group = some_victims();
  auto udp = random_.chance(0.5);
  cluster_.note(udp ? "block UDP to" : "block TCP to", group);
  impair({.applies = links(world_, group),
          .loss = 1,
          .only = udp ? detail::wire::channel::datagram : detail::wire::channel::stream});
  if (!group.empty() && random_.chance(0.5))
    cluster_.set_tags(group.front(), {{"k", std::string(2000, 'x')}});
}

void fault_injector::suspend_all() {
  cluster_.note("suspend all");
  auto all = cluster_.with_servers(cluster_.running());
  for (auto host : all)
    cluster_[host].process->pause();
  servers_.suspended = true;
  auto since = cluster_.time.now();
  cluster_.time.run_for(some_time());
  for (auto host : all)
    cluster_.time.after(random_.within(300ms),
                        [process = cluster_[host].process] { process->resume(); });
  cluster_.time.run_for(300ms);
  servers_.suspended = false;
  record_.note_suspension(since);
}

/// It has another key or cluster name. It runs on a host of its own, or on that of a crashed
/// member, which may be a seed.
void fault_injector::start_stranger() {
  auto dead =
      some_of(without(without(victims_, hosts(next_host_, all_.size())), cluster_.running()), 1);
  auto host = dead.empty() || random_.chance(0.3) ? all_.size() : dead.front();
  if (cluster_.has_started(host) && cluster_[host].is_running())
    return;
  auto options = cluster_.defaults;
  options.seeds = {{seed_name}};
  if (random_.chance(0.5))
    options.keys = {numbered_key(9)};
  else
    options.cluster = "other";
  cluster_.note("start a stranger", {host});
  cluster_.start_with(host, options);
}

void fault_injector::end_strangers() {
  for (const auto& run : cluster_.runs())
    if (run.is_stranger && run.views > 0)
      cluster_.check.report("validity", "a stranger has a view");
  for (auto host : cluster_.running()) {
    if (!cluster_[host].is_stranger)
      continue;
    cluster_.crash({host});
    if (host < founders_)
      start(host);
  }
}

void fault_injector::fault_for_long(std::size_t host) {
  constexpr auto length = 1h;
  auto out = links({host}, world_);
  auto in = links(world_, {host});
  auto both = [out, in](auto from, auto to) { return out(from, to) || in(from, to); };
  auto kind = random_.below(9);
  cluster_.note("lasting fault " + std::to_string(kind) + " of", {host});
  if (kind == 0) {
    record_.pause(host, length);
  } else if (kind < 5) {
    record_.impair({.applies = kind == 1   ? both
                               : kind == 2 ? in
                                           : out,
                    .loss = kind == 4 ? 0.8 : 1},
                   length);
  } else {
    using detail::wire::channel;
    record_.impair(
        {.applies = both, .loss = 1, .only = kind == 5 ? channel::datagram : channel::stream},
        length);
    cluster_.set_tags(host, {{"k", std::string(2000, 'x')}});
  }
}

void fault_injector::spoil_disk() {
  auto disk = cluster_.disks.find(random_.pick(all_));
  if (disk == cluster_.disks.end())
    return;
  cluster_.note("spoil the disk of", {disk->first});
  disk->second->full = random_.chance(0.5);
  for (auto& [name, bytes] : disk->second->files)
    bytes.resize(random_.below(bytes.size()));
}

void fault_injector::fault_packets() {
  record_.note_other_fault();
  packet_faults_.change_plan();
  if (random_.chance(0.05))
    packet_faults_.crash_a_coordinator();
}

} // namespace rapid::sim
