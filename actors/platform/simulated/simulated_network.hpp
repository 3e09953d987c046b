#pragma once

#include <map>
#include <optional>

#include "actors/platform/simulated/simulated_cores.hpp"
#include "actors/platform/simulated/simulated_lifelines.hpp"
#include "actors/platform/simulated/timeline.hpp"
#include "actors/platform/transport.hpp"

namespace rapid::detail {

/// What the network delivers to.
class network_port {
public:
  virtual ~network_port() = default;
  virtual void receive(const address& from, const payload& bytes, wire::channel via) = 0;
  virtual void receive_refusal(const address& by) = 0;
};

/// Carries the bytes of simulated processes, over links of 1 Gbit/s with whatever faults are set.
class simulated_network {
public:
  using fault_id = std::uint64_t;

  /// Sees each packet as it is sent, and returns whether to let it pass.
  using tap = std::function<bool(const address& from, const address& to, const std::string& bytes)>;

  static constexpr std::chrono::microseconds latency{200};

  explicit simulated_network(timeline& time);

  /// A lifeline's handle may outlive the network.
  const std::shared_ptr<simulated_lifelines>& lifelines() const noexcept { return lifelines_; }

  /// Sends `from` an ICMP error, as if a datagram to `to` had met a closed port.
  void refuse(const address& from, const address& to);

  /// As many clouds do.
  bool drops_icmp = false;

  /// Without these, members take no time to work.
  std::optional<simulated_cores> cores;

  fault_id add(link_fault fault);
  void remove(fault_id id) { faults_.erase(id); }
  void heal() { faults_.clear(); }
  void set_tap(tap watcher) { tap_ = std::move(watcher); }

  /// Sets the records of a DNS name. With none, a lookup fails.
  void set_records(const std::string& name, std::vector<address> records);
  std::vector<address> records(const host_and_port& name) const;

  /// An address with no process refuses packets, as a host with a closed port does.
  void attach(const address& where, std::shared_ptr<network_port> process);
  void detach(const address& where, const network_port* process);

  /// `wait` is the time until the last byte has left the sender.
  void carry(const address& from, const address& to, const payload& bytes, wire::channel via,
             duration wait = {});

  /// A hash of the time, the ends and the content of every packet so far.
  std::uint64_t trace_hash() const noexcept { return trace_hash_; }

  /// What the faults make of one packet's way. Each call draws its delay anew.
  link_path path_of(const address& from, const address& to, wire::channel via);

private:
  void carry_datagram(const address& from, const address& to, const payload& bytes, duration wait);
  void carry_stream(const address& from, const address& to, const payload& bytes, duration wait,
                    int attempt);
  void arrive(const address& from, const address& to, const payload& bytes, wire::channel via);

  timeline& time_;
  std::shared_ptr<simulated_lifelines> lifelines_;
  std::map<address, std::shared_ptr<network_port>> processes_;
  std::map<fault_id, link_fault> faults_;
  std::map<std::string, std::vector<address>> records_;
  fault_id next_fault_ = 0;
  tap tap_;
  std::uint64_t trace_hash_ = 0;
};

} // namespace rapid::detail
