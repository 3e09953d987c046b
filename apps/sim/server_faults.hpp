#pragma once

#include "apps/sim/fault_record.hpp"

namespace rapid::sim {

/// Does to the servers of an ensemble whatever the seed chooses, while the members have troubles of
/// their own.
class server_faults {
public:
  server_faults(simulated_cluster& cluster, fault_record& record)
      : cluster_(cluster), record_(record), random_(cluster.time.random()) {}

  /// With `contained`, only one minority of the servers is ever cut off. Members that a majority
  /// cannot reach are as good as dead.
  void begin(bool contained);

  /// Starts all servers that are down.
  void end();

  /// While the whole cluster is suspended, no server may start or wake. To one that did, all
  /// members would be dead.
  bool suspended = false;

private:
  void later(duration wait, const std::function<void()>& action);
  void inject_next();
  void revive();
  host_list some_servers();
  bool all_have_seats() const;

  void crash();
  void crash_at_a_sync();
  void lose_folder();
  void move();
  void fill_disk();
  void pause();
  void cut_off();

  simulated_cluster& cluster_;
  fault_record& record_;
  detail::random_source& random_;
  host_list exposed_;
  std::vector<void (server_faults::*)()> faults_;
  duration gap_{};
  bool active_ = false;
  bool has_moved_ = false;
};

} // namespace rapid::sim
