#include "apps/sim/fault_record.hpp"

namespace rapid::sim {

void fault_record::impair(link_fault fault, duration length) {
  auto id = cluster_.network.add(fault);
  links_.push_back({std::move(fault), {now(), now() + length}});
  cluster_.note("  as link fault " + std::to_string(id));
  cluster_.time.after(length, [this, id] {
    cluster_.note("end of link fault " + std::to_string(id));
    cluster_.network.remove(id);
  });
}

void fault_record::pause(std::size_t host, duration length) {
  pauses_.push_back({host, {now(), now() + length}});
  cluster_[host].process->pause();
  cluster_.time.after(length, [process = cluster_[host].process] { process->resume(); });
}

void fault_record::slow_down(std::size_t host, duration lag, duration length) {
  slowdowns_.push_back({host, {now(), now() + length}});
  cluster_[host].process->slow_down(lag);
  cluster_.time.after(length, [process = cluster_[host].process] { process->slow_down({}); });
}

void fault_record::end_all() {
  auto end = [this](period& when) { when.to = std::min(when.to, now()); };
  for (auto& each : links_)
    end(each.when);
  for (auto* list : {&pauses_, &slowdowns_})
    for (auto& each : *list)
      end(each.when);
  std::ranges::for_each(others_, end);
  cluster_.network.heal();
  for (auto host : cluster_.running()) {
    cluster_[host].process->slow_down({});
    cluster_[host].process->resume();
  }
}

period fault_record::with_suspensions(period when) const {
  for (auto i = suspensions_.size(); i-- > 0;)
    if (suspensions_[i].overlaps(when))
      when.from -= suspensions_[i].to - suspensions_[i].from;
  return when;
}

bool fault_record::could_miss(std::size_t observer, std::size_t subject, period when) const {
  auto is_between = [&, x = address_of(observer), y = address_of(subject)](const on_links& each) {
    return each.when.overlaps(when) && each.fault.only != detail::wire::channel::stream
           && (each.fault.applies(x, y) || each.fault.applies(y, x));
  };
  auto slows = [&](const on_host& each) {
    return each.host == observer && each.when.overlaps(when);
  };
  return std::ranges::any_of(links_, is_between) || std::ranges::any_of(slowdowns_, slows);
}

/// Pauses that follow each other closely add up, as their failed probes do.
bool fault_record::was_unresponsive(std::size_t host, period when, duration survivable) const {
  auto touches = [&](const on_host& each) { return each.host == host && each.when.overlaps(when); };
  auto is_too_long = [&](const on_host& each) {
    auto margin = 11 * cluster_.defaults.times.probe_interval;
    const period around{each.when.from - margin, each.when.to + margin};
    auto is_near = [&](const on_host& x) { return x.host == host && x.when.overlaps(around); };
    return touches(each)
           && (each.when.to - each.when.from > survivable
               || std::ranges::count_if(pauses_, is_near) > 1
               || std::ranges::any_of(suspensions_, [&](auto x) { return x.overlaps(around); }));
  };
  // To a process that wakes during a suspension of all, the others are paused.
  auto is_broken = [&](const period& all) {
    return all.overlaps(when) && std::ranges::any_of(pauses_, [&](const on_host& x) {
             return all.overlaps({x.when.to, x.when.to});
           });
  };
  return std::ranges::any_of(suspensions_, is_broken) || std::ranges::any_of(slowdowns_, touches)
         || std::ranges::any_of(pauses_, is_too_long);
}

bool fault_record::was_disturbed(period when) const {
  auto overlaps = [&](const period& x) { return x.overlaps(when); };
  return std::ranges::any_of(links_, overlaps, &on_links::when)
         || std::ranges::any_of(pauses_, overlaps, &on_host::when)
         || std::ranges::any_of(slowdowns_, overlaps, &on_host::when)
         || std::ranges::any_of(suspensions_, overlaps) || std::ranges::any_of(others_, overlaps);
}

bool fault_record::was_misleading(period when) const {
  return std::ranges::any_of(links_, [&](const on_links& each) {
    return each.when.overlaps(when) && (each.fault.refuse || each.fault.only);
  });
}

} // namespace rapid::sim
