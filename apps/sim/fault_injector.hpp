#pragma once

#include "apps/sim/liveness.hpp"
#include "apps/sim/packet_faults.hpp"
#include "apps/sim/server_faults.hpp"
#include "apps/sim/simulated_cluster.hpp"

namespace rapid::sim {

/// Starts a cluster, and does to it whatever the seed chooses.
class fault_injector {
public:
  fault_injector(simulated_cluster& cluster, fault_record& record, std::size_t size);

  /// Makes faults for that long, and then ends all of it but the crashes.
  void inject(duration span);

  start_plan plan() const noexcept { return {seedless_ ? 0 : founders_, founders_ > 0}; }

private:
  using fault = void (fault_injector::*)();

  void fault_a_minority(duration span);
  void fault_overlapping_sides(duration span);
  void fault_anybody(duration span);
  void fault_consensus(duration span);
  void fault_a_founding(duration span);
  void fault_graceful_acts(duration span);
  void fault_a_minority_for_long();
  void fault_briefly(duration span);
  void restart_most();
  void lose_power(duration span);
  void turn_over();

  /// Starts all again from one list of seeds. Returns false unless they form a cluster.
  bool start_over();

  /// Reports to the checker unless `done` comes to hold within the bound on liveness.
  bool demand(const std::string& what, const std::function<bool()>& done);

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
  void disturb_lifelines();
  void forge_refusals();
  void blackhole();
  void split();
  void join();
  void stop_joiners();
  void leave();
  void change_tags();
  void change_health();
  void fault_packets();
  void reform();
  void spoil_disk();
  void block_channel();
  void suspend_all();
  void start_stranger();
  void end_strangers();
  void fault_for_long(std::size_t host);

  simulated_cluster& cluster_;
  fault_record& record_;
  detail::random_source& random_;
  packet_faults packet_faults_;
  server_faults servers_;
  host_list all_;
  host_list world_; // With the servers.
  host_list victims_;
  std::size_t next_host_;
  std::size_t joins_left_;
  /// If above 0, the seeds are that many hosts from 0 on, by name or by address.
  std::size_t founders_ = 0;
  bool by_name_ = true;
  /// Processes start with no seeds, and only remember their peers.
  bool seedless_ = false;
  /// Only the victims' own machines and links are at fault, and nobody else may be removed.
  bool contained_ = false;
  bool has_blackhole_ = false;
  bool is_over_ = false;
};

} // namespace rapid::sim
