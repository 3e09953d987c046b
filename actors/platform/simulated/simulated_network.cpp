#include "actors/platform/simulated/simulated_network.hpp"

#include <xxhash.h>

#include "topology/invariant.hpp"

namespace rapid::detail {

simulated_network::simulated_network(timeline& time)
    : time_(time), lifelines_(std::make_shared<simulated_lifelines>(
                       time,
                       [this](const address& from, const address& to) {
                         return path_of(from, to, wire::channel::stream);
                       },
                       [this](const address& where) { return processes_.contains(where); })) {}

simulated_network::fault_id simulated_network::add(link_fault fault) {
  faults_.emplace(next_fault_, std::move(fault));
  return next_fault_++;
}

void simulated_network::set_records(const std::string& name, std::vector<address> records) {
  records_[name] = std::move(records);
}

std::vector<address> simulated_network::records(const host_and_port& name) const {
  auto found = records_.find(name.host);
  return found == records_.end() ? std::vector<address>{} : found->second;
}

void simulated_network::attach(const address& where, std::shared_ptr<network_port> process) {
  RAPID_INVARIANT(processes_.emplace(where, std::move(process)).second);
}

void simulated_network::detach(const address& where, const network_port* process) {
  if (auto found = processes_.find(where);
      found != processes_.end() && found->second.get() == process) {
    processes_.erase(found);
    lifelines_->close_at(where);
  }
}

link_path simulated_network::path_of(const address& from, const address& to, wire::channel via) {
  link_path result{.delay = latency + time_.random().within(latency)};
  for (const auto& [id, fault] : faults_) {
    if (fault.only.value_or(via) != via || !fault.applies(from, to))
      continue;
    result.passes *= 1 - fault.loss;
    result.duplication = std::max(result.duplication, fault.duplication);
    result.delay += fault.delay + time_.random().within(fault.jitter);
    result.refused = result.refused || fault.refuse;
  }
  return result;
}

void simulated_network::carry(const address& from, const address& to, const payload& bytes,
                              wire::channel via, duration wait) {
  auto stamp = static_cast<std::uint64_t>(time_.now().time_since_epoch().count());
  trace_hash_ = XXH3_64bits_withSeed(to.ip().data(), to.ip().size(), trace_hash_ ^ stamp);
  trace_hash_ = XXH3_64bits_withSeed(bytes->data(), bytes->size(), trace_hash_);
  if (tap_ && !tap_(from, to, *bytes))
    return;
  if (via == wire::channel::datagram)
    carry_datagram(from, to, bytes, wait);
  else
    carry_stream(from, to, bytes, wait, 0);
}

void simulated_network::carry_datagram(const address& from, const address& to, const payload& bytes,
                                       duration wait) {
  auto way = path_of(from, to, wire::channel::datagram);
  if (time_.random().chance(1 - way.passes))
    return;
  if (way.refused)
    return refuse(from, to);
  time_.after(wait + way.delay, [=, this] { arrive(from, to, bytes, wire::channel::datagram); });
  if (time_.random().chance(way.duplication))
    carry_datagram(from, to, bytes, wait + way.delay);
}

/// A stream needs a handshake and then its data to pass. It stalls while TCP tries again, so it can
/// arrive long after a fault has ended, and it breaks when that takes too long.
void simulated_network::carry_stream(const address& from, const address& to, const payload& bytes,
                                     duration wait, int attempt) {
  constexpr int attempts = 6;
  auto there = path_of(from, to, wire::channel::stream);
  auto back = path_of(to, from, wire::channel::stream);
  if (there.refused || back.refused)
    return;
  if (!time_.random().chance(1 - there.passes * there.passes * back.passes))
    time_.after(wait + 2 * there.delay + back.delay,
                [=, this] { arrive(from, to, bytes, wire::channel::stream); });
  else if (attempt + 1 < attempts)
    time_.after(std::chrono::milliseconds{200 << attempt},
                [=, this] { carry_stream(from, to, bytes, wait, attempt + 1); });
}

void simulated_network::arrive(const address& from, const address& to, const payload& bytes,
                               wire::channel via) {
  if (auto found = processes_.find(to); found != processes_.end())
    found->second->receive(from, bytes, via);
  else if (via == wire::channel::datagram)
    refuse(from, to);
}

void simulated_network::refuse(const address& from, const address& to) {
  auto back = path_of(to, from, wire::channel::datagram);
  if (drops_icmp || time_.random().chance(1 - back.passes))
    return;
  time_.after(back.delay, [=, this] {
    if (auto found = processes_.find(from); found != processes_.end())
      found->second->receive_refusal(to);
  });
}

} // namespace rapid::detail
