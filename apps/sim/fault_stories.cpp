#include "apps/sim/fault_injector.hpp"

namespace rapid::sim {

// Mixes that follow a script, of which the seed chooses the details. They demand progress on the
// way, and not only at the end.

using namespace std::chrono_literals;

bool fault_injector::demand(const std::string& what, const std::function<bool()>& done) {
  auto holds =
      cluster_.time.run_until(done, liveness_intervals * cluster_.defaults.times.probe_interval);
  if (!holds)
    cluster_.check.report("liveness", what);
  return holds;
}

/// The faults never end, and the healthy must get every change through meanwhile.
void fault_injector::fault_a_minority_for_long() {
  contained_ = true;
  victims_ = some_of(cluster_.running(), (next_host_ - 3) / 2);
  auto healthy = without(cluster_.running(), victims_);
  cluster_.protect(healthy);
  for (auto host : victims_)
    fault_for_long(host);
  auto all_see = [&](const std::string& what, auto test) {
    return demand("a minority's lasting faults hold up " + what, [&] {
      return std::ranges::all_of(healthy, [&](auto host) { return test(cluster_[host].view); });
    });
  };
  auto lists = [this](const view& in, std::size_t host) {
    return in.find(cluster_[host].status.id);
  };
  cluster_.time.run_for(random_.within(4s));
  auto gone = random_.pick(healthy);
  auto is_graceful = random_.chance(0.3);
  cluster_.note(is_graceful ? "leave" : "crash", {gone});
  is_graceful ? cluster_.leave({gone}) : cluster_.crash({gone});
  healthy = without(healthy, {gone});
  if (!all_see("a removal", [&](const view& in) { return !lists(in, gone); }))
    return;
  auto joiner = next_host_++;
  cluster_.note("start", {joiner});
  start(joiner);
  cluster_.protect({joiner});
  healthy.push_back(joiner);
  if (!all_see("a join", [&](const view& in) { return lists(in, joiner) != nullptr; }))
    return;
  const tag_map large{{"k", std::string(random_.below(4000), 'y')}};
  cluster_.set_tags(joiner, large);
  all_see("new tags", [&](const view& in) {
    return lists(in, joiner) && own_tags_of(*lists(in, joiner)) == large;
  });
}

bool fault_injector::start_over() {
  victims_ = all_;
  founders_ = std::min<std::size_t>(next_host_, random_.between(1, 5));
  by_name_ = random_.chance(0.5);
  cluster_.note(by_name_ ? "start over, by name with" : "start over with", hosts(0, founders_));
  auto all = cluster_.running();
  cluster_.crash(all);
  for (auto host : all)
    start(host);
  return demand("the seeds found no cluster", [&] { return cluster_.converged(all); });
}

/// A supervisor restarts what was killed. Those that are no seeds may come back elsewhere.
void fault_injector::restart_most() {
  if (!start_over())
    return;
  auto size = next_host_;
  auto killed = cluster_.running();
  random_.shuffle(killed);
  killed.resize(random_.between((size + 1) / 2, size));
  auto moves = random_.chance(0.5);
  cluster_.note(moves ? "kill, and move those that are no seeds" : "kill", killed);
  cluster_.crash(killed);
  auto spread = random_.pick(std::vector<duration>{10ms, 2s, 15s});
  for (auto host : killed)
    cluster_.time.after(
        random_.within(spread),
        [this, at = moves && host >= founders_ ? next_host_++ : host] { start(at); });
  cluster_.time.run_for(spread);
}

/// All have a state folder and no seeds.
void fault_injector::lose_power(duration span) {
  for (auto host : cluster_.running())
    cluster_.disks[host] = std::make_shared<detail::simulated_disk>();
  if (!start_over())
    return;
  auto all = cluster_.running();
  cluster_.note("lose power");
  cluster_.crash(all);
  seedless_ = true;
  auto spread = random_.chance(0.5) ? 10ms : span / 2;
  for (auto host : all)
    cluster_.time.after(random_.within(spread), [this, host] { start(host); });
  cluster_.time.run_for(spread);
  if (random_.chance(0.5))
    repeat({&fault_injector::isolate, &fault_injector::lose_packets, &fault_injector::split},
           span / 4, 2s);
}

/// Every member is replaced by one at a new address, while one of them may be cut off.
void fault_injector::turn_over() {
  auto old = cluster_.running();
  random_.shuffle(old);
  auto present = old;
  if (old.size() >= 3 && random_.chance(0.6)) {
    victims_ = {old.back()};
    cluster_.note("cut off", victims_);
    record_.impair({.applies = links(victims_, world_), .loss = 1}, 1h);
    record_.impair({.applies = links(world_, victims_), .loss = 1}, 1h);
    old.pop_back();
    present = old;
  }
  auto settles = [&] {
    return demand("a turnover is stuck", [&] { return cluster_.converged(present); });
  };
  while (!old.empty()) {
    auto batch = some_of(old, old.size());
    cluster_.note("replace", batch);
    for (auto end = next_host_ + batch.size(); next_host_ < end; ++next_host_) {
      start(next_host_);
      present.push_back(next_host_);
    }
    if (!settles())
      return;
    cluster_.leave(batch);
    old = without(old, batch);
    present = without(present, batch);
    if (!settles())
      return;
  }
}

} // namespace rapid::sim
