#pragma once

#include "apps/sim/checked_application.hpp"
#include "apps/sim/simulated_client.hpp"
#include "apps/sim/state_load.hpp"

namespace rapid::sim {

/// Runs the patterns in a soak: every member that starts gets a `checked_application`, with a lease
/// that the seed chooses, and so does a client. They call each other while the cluster's faults go
/// on, and this adds faults of CAF's connections alone, and of the store.
class pattern_load {
public:
  /// Before the first member starts.
  explicit pattern_load(simulated_cluster& cluster);
  pattern_load(const pattern_load&) = delete;
  pattern_load& operator=(const pattern_load&) = delete;
  ~pattern_load() { cluster_.on_start = nullptr; }

  void begin();
  void stop();

  /// Once the cluster is in order: every key must answer everybody, and every request must have had
  /// its answer or error.
  void demand_service();

  void audit() { states_.audit(); }

  std::uint64_t clients_moved() const;

private:
  void equip(const node& run);
  void start_client();
  void make_calls();
  void make_fault();
  void make_store_fault();
  std::vector<const checked_application*> running() const;
  bool is_served(const checked_application& caller);

  simulated_cluster& cluster_;
  detail::random_source& random_;
  std::shared_ptr<pattern_checker> check_;
  state_load states_;
  std::deque<simulated_client> clients_;
  std::deque<checked_application> applications_;
  bool has_equal_leases_;
  bool is_active_ = false;
};

} // namespace rapid::sim
