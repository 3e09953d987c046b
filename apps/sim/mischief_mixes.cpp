// Which faults a seed mixes, and whom they may touch. The faults themselves are in mischief.cpp.
#include "apps/sim/key_juggler.hpp"
#include "apps/sim/liveness.hpp"
#include "apps/sim/mischief.hpp"

#include <algorithm>

namespace rapid::sim {

using namespace std::chrono_literals;

void mischief::rage(duration span) {
  auto size = next_host_;
  auto lot = random_.below(12);
  if (!cluster_.defaults.keys.empty() && random_.chance(0.3))
    juggle_keys(cluster_, span);
  else if (lot == 0 && size >= 7 && size <= 11)
    rage_on_overlap(span);
  else if (lot < 4 && size >= 3)
    rage_on_minority(span);
  else if (lot == 11)
    rage_on_founding(span);
  else if (lot >= 8 && size >= 2 && size < 12)
    rage_on_consensus(span);
  else
    rage_on_all(span);
  cluster_.note("the faults stop");
  if (auto running = cluster_.running(); !running.empty() && running.back() == all_.size()) {
    if (cluster_[running.back()].views > 0)
      cluster_.check.report("validity", "a stranger has a view");
    cluster_.crash({running.back()});
  }
  cluster_.network.heal();
  servers_.end();
  meddler_.stop();
  for (auto host : cluster_.running()) {
    cluster_[host].process->slow_down({});
    cluster_[host].process->resume();
    cluster_.set_health(host, true);
  }
}

void mischief::rage_on_minority(duration span) {
  contained_ = true;
  victims_ = some_of(cluster_.running(), (next_host_ - 1) / 2);
  cluster_.note("faults may touch", victims_);
  servers_.begin(true);
  cluster_.protect(without(cluster_.running(), victims_));
  repeat({&mischief::crash, &mischief::restart, &mischief::pause, &mischief::slow_down,
          &mischief::isolate, &mischief::lose_packets, &mischief::garble_links,
          &mischief::refuse_ports, &mischief::blackhole, &mischief::join, &mischief::leave,
          &mischief::change_tags, &mischief::block_channel, &mischief::suspend_all,
          &mischief::start_stranger, &mischief::change_health},
         span, 3s);
}

/// A few lose their links to a few more, and both still reach a quorum, so each side accuses the
/// other. At this size everybody observes everybody, and the fewer must be the ones to go.
void mischief::rage_on_overlap(duration span) {
  auto order = cluster_.running();
  random_.shuffle(order);
  auto few = (std::ssize(order) - 3) / 2;
  victims_ = {order.begin(), order.begin() + few};
  cluster_.note("cut some links of", victims_);
  cluster_.protect(without(order, victims_));
  cluster_.split(victims_, {order.begin() + few, order.begin() + 2 * few + 1});
  auto is_out = [&, id = cluster_[victims_.front()].status.id] {
    return cluster_[order.back()].view.find(id) == nullptr;
  };
  // Indirect probes bridge these links, and then nobody need go.
  if (cluster_.defaults.indirect_probes == 0
      && !cluster_.time.run_until(is_out,
                                  liveness_intervals * cluster_.defaults.times.probe_interval))
    cluster_.check.report("liveness", "the members with the most reports were not removed");
  cluster_.time.run_for(span);
}

void mischief::rage_on_all(duration span) {
  servers_.begin(false);
  victims_ = all_;
  repeat({&mischief::crash, &mischief::restart, &mischief::pause, &mischief::slow_down,
          &mischief::isolate, &mischief::lose_packets, &mischief::garble_links,
          &mischief::refuse_ports, &mischief::blackhole, &mischief::split, &mischief::join,
          &mischief::leave, &mischief::change_tags, &mischief::meddle, &mischief::reform,
          &mischief::spoil_disk, &mischief::block_channel, &mischief::suspend_all,
          &mischief::change_health},
         span, 3s);
}

/// Everything stops, and starts again from one list of seeds.
void mischief::rage_on_founding(duration span) {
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
  repeat({&mischief::restart, &mischief::pause, &mischief::slow_down, &mischief::isolate,
          &mischief::lose_packets, &mischief::garble_links, &mischief::split,
          &mischief::spoil_disk},
         span, 2s);
}

/// Many changes, proposed differently, among members whose probes get through.
void mischief::rage_on_consensus(duration span) {
  victims_ = all_;
  cluster_.note("faults aim at consensus");
  servers_.begin(false);
  // With one source of changes, many members propose the same, each a little behind it.
  auto source = random_.chance(0.4) ? std::optional{random_.below(next_host_)} : std::nullopt;
  for (auto end = cluster_.time.now() + span; cluster_.time.now() < end;) {
    if (random_.chance(0.3))
      source ? meddler_.stage_a_race() : meddle();
    if (source)
      cluster_.set_tags(*source, {{"k", std::to_string(random_.below(1000))}});
    else
      change_tags();
    cluster_.time.run_for(random_.within(source ? 1500ms : 600ms));
  }
}

void mischief::repeat(std::vector<deed> deeds, duration span, duration mean_gap) {
  random_.shuffle(deeds);
  deeds.resize(random_.between(1, deeds.size()));
  auto gap = 200ms + random_.within(2 * mean_gap);
  for (auto end = cluster_.time.now() + span; cluster_.time.now() < end;) {
    (this->*random_.pick(deeds))();
    cluster_.time.run_for(random_.within(random_.chance(0.3) ? 200ms : 2 * gap));
  }
}

} // namespace rapid::sim
