// Which faults a seed mixes, and whom they may touch. The faults themselves are in
// fault_injector.cpp.
#include "apps/sim/fault_injector.hpp"
#include "apps/sim/key_faults.hpp"
#include "apps/sim/liveness.hpp"

#include <algorithm>

namespace rapid::sim {

using namespace std::chrono_literals;

void fault_injector::inject(duration span) {
  auto size = next_host_;
  auto lot = random_.below(19);
  if (!cluster_.defaults.keys.empty() && random_.chance(0.3))
    rotate_keys_at_random(cluster_, span);
  else if (lot == 0 && size >= 7 && size <= 11)
    fault_overlapping_sides(span);
  else if (lot < 4 && size >= 3)
    fault_a_minority(span);
  else if (lot == 11)
    fault_a_founding(span);
  else if (lot == 12 || lot == 13)
    fault_graceful_acts(span);
  else if (lot == 14 && size >= 5)
    fault_a_minority_for_long();
  else if (lot == 15 && cluster_.ensemble.empty() && size <= 60)
    restart_most();
  else if (lot == 16 && cluster_.ensemble.empty() && size < 20)
    lose_power(span);
  else if (lot == 17 && size <= 60)
    turn_over();
  else if (lot == 18 && cluster_.has_window_policy)
    fault_briefly(span);
  else if (lot >= 8 && lot < 11 && size >= 2 && size < 12)
    fault_consensus(span);
  else
    fault_anybody(span);
  cluster_.note("the faults stop");
  is_over_ = true;
  end_strangers();
  servers_.end();
  packet_faults_.stop();
  record_.end_all();
  for (auto host : cluster_.running())
    cluster_.set_health(host, true);
}

void fault_injector::fault_a_minority(duration span) {
  contained_ = true;
  victims_ = some_of(cluster_.running(), (next_host_ - 1) / 2);
  cluster_.note("faults may touch", victims_);
  servers_.begin(true);
  cluster_.protect(without(cluster_.running(), victims_));
  repeat({&fault_injector::crash, &fault_injector::restart, &fault_injector::pause,
          &fault_injector::slow_down, &fault_injector::isolate, &fault_injector::lose_packets,
          &fault_injector::garble_links, &fault_injector::refuse_ports, &fault_injector::blackhole,
          &fault_injector::join, &fault_injector::leave, &fault_injector::change_tags,
          &fault_injector::block_channel, &fault_injector::suspend_all,
          &fault_injector::start_stranger, &fault_injector::change_health,
          &fault_injector::stop_joiners, &fault_injector::disturb_lifelines},
         span, 3s);
}

/// A few lose their links to a few more, and both still reach a quorum, so each side accuses the
/// other. At this size everybody observes everybody, and the fewer must be the ones to go.
void fault_injector::fault_overlapping_sides(duration span) {
  auto order = cluster_.running();
  random_.shuffle(order);
  auto few = (std::ssize(order) - 3) / 2;
  victims_ = {order.begin(), order.begin() + few};
  cluster_.note("cut some links of", victims_);
  const host_list more{order.begin() + few, order.begin() + 2 * few + 1};
  // Indirect probes bridge each link or not by chance, so either side may be the first to reach L.
  auto is_bridged = cluster_.defaults.indirect_probes > 0;
  cluster_.protect(without(without(order, victims_), is_bridged ? more : host_list{}));
  record_.impair({.applies = links(victims_, more), .loss = 1}, 1h);
  record_.impair({.applies = links(more, victims_), .loss = 1}, 1h);
  auto is_out = [&, id = cluster_[victims_.front()].status.id] {
    return cluster_[order.back()].view.find(id) == nullptr;
  };
  if (!is_bridged
      && !cluster_.time.run_until(is_out,
                                  liveness_intervals * cluster_.defaults.times.probe_interval))
    cluster_.check.report("liveness", "the members with the most reports were not removed");
  cluster_.time.run_for(span);
}

void fault_injector::fault_anybody(duration span) {
  servers_.begin(false);
  victims_ = all_;
  repeat({&fault_injector::crash,          &fault_injector::restart,
          &fault_injector::pause,          &fault_injector::slow_down,
          &fault_injector::isolate,        &fault_injector::lose_packets,
          &fault_injector::garble_links,   &fault_injector::refuse_ports,
          &fault_injector::blackhole,      &fault_injector::split,
          &fault_injector::join,           &fault_injector::leave,
          &fault_injector::change_tags,    &fault_injector::fault_packets,
          &fault_injector::reform,         &fault_injector::spoil_disk,
          &fault_injector::block_channel,  &fault_injector::suspend_all,
          &fault_injector::change_health,  &fault_injector::stop_joiners,
          &fault_injector::start_stranger, &fault_injector::disturb_lifelines},
         span, 3s);
}

/// Everything stops, and starts again from one list of seeds.
void fault_injector::fault_a_founding(duration span) {
  victims_ = all_;
  founders_ = std::min<std::size_t>(next_host_, random_.between(1, 5));
  by_name_ = random_.chance(0.5);
  cluster_.note(by_name_ ? "restart all, to found by name with" : "restart all, to found with",
                hosts(0, founders_));
  cluster_.crash(cluster_.running());
  servers_.begin(false);
  for (auto host : hosts(0, next_host_))
    cluster_.time.after(random_.within(span / 2), [this, host] {
      if (!cluster_[host].is_running())
        start(host);
    });
  repeat({&fault_injector::restart, &fault_injector::pause, &fault_injector::slow_down,
          &fault_injector::isolate, &fault_injector::lose_packets, &fault_injector::garble_links,
          &fault_injector::split, &fault_injector::spoil_disk, &fault_injector::start_stranger},
         span, 2s);
}

/// Many changes, proposed differently, among members whose probes get through.
void fault_injector::fault_consensus(duration span) {
  victims_ = all_;
  cluster_.note("faults aim at consensus");
  record_.note_other_fault();
  servers_.begin(false);
  // With one source of changes, many members propose the same, each a little behind it.
  auto has_source = random_.chance(0.4);
  auto source = has_source ? random_.below(next_host_) : 0;
  for (auto end = cluster_.time.now() + span; cluster_.time.now() < end;) {
    if (random_.chance(0.3))
      has_source ? packet_faults_.stage_a_race() : fault_packets();
    if (has_source)
      cluster_.set_tags(source, {{"k", std::to_string(random_.below(1000))}});
    else
      change_tags();
    cluster_.time.run_for(random_.within(has_source ? 1500ms : 600ms));
  }
}

/// Leaves and stopped joiners, beside few other faults, so that little can excuse a lost quorum.
void fault_injector::fault_graceful_acts(duration span) {
  victims_ = all_;
  cluster_.note("faults aim at graceful acts");
  auto other =
      random_.pick(std::vector<fault>{&fault_injector::crash, &fault_injector::isolate,
                                      &fault_injector::pause, &fault_injector::change_health});
  for (auto end = cluster_.time.now() + span / 4; cluster_.time.now() < end;) {
    (this
         ->*random_.pick(
             std::vector{other, &fault_injector::leave, &fault_injector::stop_joiners}))();
    cluster_.time.run_for(random_.within(random_.chance(0.5) ? 200ms : 3s));
  }
  cluster_.time.run_for(random_.within(6s));
}

/// Only what we promise to survive, one at a time, so nobody at all may be removed.
void fault_injector::fault_briefly(duration span) {
  auto interval = cluster_.defaults.times.probe_interval;
  cluster_.note("faults are brief");
  cluster_.protect(cluster_.running());
  for (auto end = cluster_.time.now() + 2 * span; cluster_.time.now() < end;) {
    auto group = some_of(cluster_.running(), random_.chance(0.5) ? 1 : next_host_);
    auto length = random_.chance(0.5) ? interval * 5 / 2 : random_.within(interval * 5 / 2);
    auto lot = random_.below(6);
    if (lot == 0) {
      cluster_.note("pause for " + std::to_string(length / 1ms) + " ms", group);
      for (auto host : group)
        record_.pause(host, length);
    } else if (lot < 3) {
      cluster_.note((lot == 1 ? "drop for " : "reject for ") + std::to_string(length / 1ms) + " ms",
                    group);
      auto loss = random_.chance(0.7) ? 1 : 0.8;
      record_.impair({.applies = random_.chance(0.5) ? links(world_, group) : links(group, world_),
                      .loss = lot == 1 ? loss : 0,
                      .refuse = lot == 2},
                     length);
    } else {
      (this
           ->*std::array{&fault_injector::disturb_lifelines, &fault_injector::forge_refusals,
                         &fault_injector::suspend_all}[lot - 3])();
    }
    // The window's failures add up for ten intervals.
    cluster_.time.run_for(lot < 3 ? 14 * interval : 2 * interval);
  }
}

void fault_injector::repeat(std::vector<fault> faults, duration span, duration mean_gap) {
  random_.shuffle(faults);
  faults.resize(random_.between(1, faults.size()));
  auto gap = 200ms + random_.within(2 * mean_gap);
  for (auto end = cluster_.time.now() + span; cluster_.time.now() < end;) {
    (this->*random_.pick(faults))();
    cluster_.time.run_for(random_.within(random_.chance(0.3) ? 200ms : 2 * gap));
  }
}

} // namespace rapid::sim
