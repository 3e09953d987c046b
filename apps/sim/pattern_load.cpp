#include "apps/sim/pattern_load.hpp"

#include "consensus/leases/hosts.hpp"

namespace rapid::sim {

namespace {

using namespace std::chrono_literals;

/// The empty one is the singleton's.
const std::vector<std::string> load_keys{"", "a", "b", "c", "d"};

constexpr std::size_t first_client_host = 20000;

} // namespace

pattern_load::pattern_load(simulated_cluster& cluster)
    : cluster_(cluster), random_(cluster.time.random()),
      check_(std::make_shared<pattern_checker>(cluster.check)), states_(cluster, check_),
      has_equal_leases_(random_.chance(0.5)) {
  cluster_.on_start = [this](const node& run) {
    if (!run.is_server && !run.is_stranger)
      equip(run);
  };
}

void pattern_load::equip(const node& run) {
  patterns::options given{.timeout = 8s, .stop_timeout = 500ms + random_.within(4s)};
  if (!has_equal_leases_ && cluster_.defaults.times.probe_interval == 1s) {
    given.lease = random_.pick(std::vector<duration>{700ms, 2s, 3s});
    given.quick_failover = random_.chance(0.5);
  }
  const auto& made = applications_.emplace_back(*run.member, run.process, check_, given);
  const checked_application::pace speed{
      [&random = random_] { return random.chance(0.2) ? random.within(400ms) : duration{}; },
      [&random = random_](const auto&) {
        return random.chance(0.4) ? random.within(3s) : duration{};
      },
      8s};
  auto host = [this, &made, speed] {
    made.host(speed);
    states_.host(made);
  };
  if (auto lot = random_.below(10); lot < 7)
    host();
  else if (lot < 9)
    made.process().call_after(random_.within(10s), host);
}

/// Its seeds are all the hosts that there have been so far. A key rotation would leave it out.
void pattern_load::start_client() {
  if (!cluster_.defaults.keys.empty())
    return;
  std::set<std::size_t> known;
  for (const auto& run : cluster_.runs())
    if (run.is_server == !cluster_.ensemble.empty())
      known.insert(run.host);
  std::vector<detail::host_and_port> seeds{{"members.test"}};
  for (auto host : known)
    seeds.push_back({address_of(host).host()});
  const auto& client = clients_.emplace_back(cluster_, first_client_host + clients_.size(), seeds);
  applications_.emplace_back(client.member, client.process, check_,
                             patterns::options{.timeout = 8s});
}

std::uint64_t pattern_load::clients_moved() const {
  std::uint64_t sum = 0;
  for (const auto& each : clients_)
    sum += std::max<std::uint64_t>((*each.count)[counter::sources_changed], 1) - 1;
  return sum;
}

void pattern_load::begin() {
  is_active_ = true;
  if (random_.chance(0.5))
    start_client();
  make_calls();
  if (random_.chance(0.6))
    make_fault();
  if (random_.chance(0.6))
    make_store_fault();
}

void pattern_load::stop() {
  is_active_ = false;
  cluster_.pattern_links->connections.blocked = nullptr;
  states_.end_faults();
}

std::vector<const checked_application*> pattern_load::running() const {
  std::vector<const checked_application*> result;
  for (const auto& each : applications_)
    if (each.is_running())
      result.push_back(&each);
  return result;
}

/// One process sends a few requests for one key, close together, so that some fall into a move.
void pattern_load::make_calls() {
  if (!is_active_)
    return;
  if (auto callers = running(); !callers.empty()) {
    const auto* caller = random_.pick(callers);
    auto key = random_.pick(load_keys);
    for (auto count = random_.between(1, 4); count > 0; --count)
      cluster_.time.after(random_.within(random_.chance(0.5) ? 1ms : 100ms),
                          [caller, key] { caller->call(key); });
    for (auto count = random_.between(1, 3); count > 0; --count)
      states_.call(*caller);
  }
  cluster_.time.after(random_.within(300ms), [this] { make_calls(); });
}

void pattern_load::make_fault() {
  if (!is_active_)
    return;
  auto& connections = cluster_.pattern_links->connections;
  auto callers = running();
  auto lot = callers.empty() ? 0 : random_.below(5);
  auto touches = [where = callers.empty() ? address{} : random_.pick(callers)->process().where()](
                     const address& from, const address& to) {
    return from == where || to == where;
  };
  cluster_.note(std::array{"open CAF's ports", "block a CAF port", "reset CAF connections",
                           "forget CAF connections", "pause or replace the client"}[lot]);
  if (lot < 2) {
    connections.blocked = lot == 0 ? nullptr : detail::simulated_connections::selector{touches};
  } else if (lot < 4) {
    connections.disturb(touches, lot == 3);
  } else if (!clients_.empty() && random_.chance(0.5)) {
    clients_.back().process->pause();
    cluster_.time.after(random_.within(6s),
                        [process = clients_.back().process] { process->resume(); });
  } else if (!clients_.empty()) {
    clients_.back().crash();
    start_client();
  }
  cluster_.time.after(random_.within(8s), [this] { make_fault(); });
}

void pattern_load::make_store_fault() {
  if (!is_active_)
    return;
  states_.make_fault();
  cluster_.time.after(random_.within(6s), [this] { make_store_fault(); });
}

bool pattern_load::is_served(const checked_application& caller) {
  auto before = caller.results().answered;
  for (const auto& key : load_keys)
    caller.call(key);
  cluster_.time.run_until([&] { return !caller.has_open_requests(); }, 10s, 50ms);
  return caller.results().answered >= before + load_keys.size();
}

void pattern_load::demand_service() {
  auto& time = cluster_.time;
  auto is_quiet = [this] {
    return std::ranges::none_of(running(), &checked_application::has_open_requests);
  };
  if (!time.run_until(is_quiet, 20s, 100ms))
    return cluster_.check.report("answers", "a request has had neither an answer nor an error");
  auto members = cluster_.running();
  if (members.empty() || !cluster_.converged(members))
    return;
  const auto& common = cluster_[members.front()].view;
  auto patience = 20 * cluster_.defaults.times.probe_interval;
  if (!clients_.empty()
      && !time.run_until([&] { return clients_.back().view().id() == common.id(); }, patience))
    return cluster_.check.report("liveness", "a client does not follow the cluster");
  if (std::ranges::none_of(common.members(),
                           [](auto& x) { return detail::carries(x, detail::hosts_tag); }))
    return;
  // A connection that a fault has left dead costs its next calls.
  for (const auto* caller : running())
    for (auto end = time.now() + patience; !is_served(*caller); time.run_for(500ms))
      if (time.now() > end)
        return cluster_.check.report("liveness", "a key does not answer "
                                                     + to_string(caller->process().where()) + ": "
                                                     + describe(caller->results().last_error));
  states_.demand_service(*random_.pick(running()), patience);
}

} // namespace rapid::sim
