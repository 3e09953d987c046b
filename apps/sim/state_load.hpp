#pragma once

#include "apps/sim/checked_application.hpp"
#include "apps/sim/state_checker.hpp"
#include "rapid/simulated_store.hpp"

namespace rapid::sim {

/// The entities with state in a soak: `ledgers` in a store that fails, and `tallies` in memory.
class state_load {
public:
  state_load(simulated_cluster& cluster, std::shared_ptr<pattern_checker> instances);

  void host(const checked_application& on) const;

  /// One request, of a kind and to a key that the seed chooses.
  void call(const checked_application& from);

  /// In place of the last. It may be none.
  void make_fault();
  void end_faults() { store_->set_faults({}); }

  /// Once the cluster is in order and has a host: every key must answer, and every reminder that
  /// was acknowledged must come.
  void demand_service(const checked_application& caller, duration patience);

  void audit();

private:
  struct proxies {
    caf::actor ledgers;
    caf::actor tallies;
  };

  const proxies& proxies_of(const checked_application& caller);
  void send(const checked_application& from, const std::string& key, std::uint64_t kind);
  ledger_state stored_state(const std::string& key) const;

  simulated_cluster& cluster_;
  std::shared_ptr<pattern_checker> instances_;
  std::shared_ptr<state_checker> check_;
  std::shared_ptr<testing::simulated_store> store_;
  std::map<const checked_application*, proxies> proxies_;
  /// Only requests of the current round count into it.
  std::shared_ptr<checked_application::tally> results_;
  std::uint64_t last_number_ = 0;
};

} // namespace rapid::sim
