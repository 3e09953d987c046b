#pragma once

#include "apps/sim/packet_faults.hpp"
#include "apps/sim/server_faults.hpp"
#include "apps/sim/simulated_cluster.hpp"

namespace rapid::sim {

/// Starts a cluster, and does to it whatever the seed chooses.
class fault_injector {
public:
  fault_injector(simulated_cluster& cluster, std::size_t size);

  /// Makes faults for that long, and then ends all of it but the crashes.
  void inject(duration span);

  /// Whether those who run have seeds with which they must found a cluster, if there is none.
  bool can_found() const noexcept { return founders_ > 0; }

private:
  using fault = void (fault_injector::*)();

  void fault_a_minority(duration span);
  void fault_overlapping_sides(duration span);
  void fault_anybody(duration span);
  void fault_consensus(duration span);
  void fault_a_founding(duration span);

  /// Does a few of the faults again and again. Runs that leave kinds out reach more states.
  void repeat(std::vector<fault> faults, duration span, duration mean_gap);

  void start(std::size_t host);
  void publish_seeds();

  /// Running hosts that faults may touch.
  host_list some_victims();
  host_list some_of(host_list group, std::size_t most);
  duration some_time();
  void impair(link_fault fault);

  void crash();
  void restart();
  void pause();
  void slow_down();
  void isolate();
  void lose_packets();
  void garble_links();
  void refuse_ports();
  void blackhole();
  void split();
  void join();
  void leave();
  void change_tags();
  void change_health();
  void fault_packets();
  void reform();
  void spoil_disk();
  void block_channel();
  void suspend_all();
  void start_stranger();

  simulated_cluster& cluster_;
  detail::random_source& random_;
  packet_faults packet_faults_;
  server_faults servers_;
  host_list all_;
  host_list world_; // With the servers.
  host_list victims_;
  std::size_t next_host_;
  /// If above 0, the seeds are that many hosts from 0 on, by name or by address.
  std::size_t founders_ = 0;
  bool by_name_ = true;
  /// Only the victims' own machines and links are at fault, and nobody else may be removed.
  bool contained_ = false;
  bool has_blackhole_ = false;
};

} // namespace rapid::sim
