#pragma once

#include <map>
#include <set>

#include "apps/sim/simulated_cluster.hpp"
#include "rapid/instance.hpp"

namespace rapid::sim {

/// An entity's state in a store: the numbers of its deposits in order, and of the reminders that
/// have come.
struct ledger_state {
  std::vector<std::uint64_t> deposits;
  std::vector<std::uint64_t> reminded;
};

template <class Inspector>
auto inspect(Inspector& f, ledger_state& x) {
  return rapid::portable::fields(f, x.deposits, x.reminded);
}

/// Checks what is promised of state, on what callers are told and instances find. It shares no
/// logic with the product.
class state_checker {
public:
  explicit state_checker(simulated_cluster& cluster) : cluster_(cluster) {}

  // -- with a store -------------------------------------------------------------------------------

  /// A caller was told that this deposit is the ledger's last, of so many.
  void note_told(const std::string& key, std::uint64_t count, std::uint64_t deposit) {
    if (count > 0 && told_[key].emplace(count, deposit).first->second != deposit)
      report(key, "has told two callers of different deposits in one place");
  }

  void note_reminder_set(const std::string& key, std::uint64_t number) {
    reminders_[key].insert(number);
  }

  bool has_all_reminders(const std::string& key, const ledger_state& kept) {
    return std::ranges::all_of(reminders_[key],
                               [&](auto x) { return std::ranges::count(kept.reminded, x) > 0; });
  }

  /// Of what the store has in the end.
  void audit(const std::string& key, const ledger_state& kept) {
    for (const auto& [count, deposit] : told_[key])
      if (count > kept.deposits.size() || kept.deposits[count - 1] != deposit)
        return report(key, "has lost a deposit that a caller was told of");
    for (const auto* list : {&kept.deposits, &kept.reminded})
      if (std::set(list->begin(), list->end()).size() != list->size())
        report(key, "has a deposit or a reminder twice");
  }

  // -- with none ----------------------------------------------------------------------------------

  /// An instance has found `count` in a state that began as `origin`, and adds one.
  void note_tally(const patterns::instance& own, std::uint64_t origin, std::uint64_t count) {
    if (std::exchange(counts_[origin], count + 1) != count)
      report(own.key, "has gone back to an older state");
    auto& last = tallies_[{own.token.lineage, own.key}];
    if (last.first != 0 && last.first != origin)
      losses_.emplace_back(own.key, last.second);
    last = {origin, cluster_.time.now()};
  }

  /// A state may have started afresh only if a member has since gone without handing over.
  void audit_losses() {
    for (const auto& [key, last_seen] : losses_) {
      auto explains = [since = last_seen](const node& run) {
        auto ended_at = std::min(run.crashed_at, run.left_at);
        return ended_at >= since
               && (run.crashed_at < run.left_at
                   || (run.ids.size() > 1 && run.ids.back().second >= since)
                   || (*run.count)[counter::states_lost] > 0);
      };
      if (std::ranges::none_of(cluster_.runs(), explains))
        report(key, "has lost its state, though every move was graceful");
    }
  }

private:
  void report(const std::string& key, const std::string& what) {
    cluster_.check.report("state", "the entity '" + key + "' " + what);
  }

  simulated_cluster& cluster_;
  std::map<std::string, std::map<std::uint64_t, std::uint64_t>> told_;
  std::map<std::string, std::set<std::uint64_t>> reminders_;
  std::map<std::uint64_t, std::uint64_t> counts_; // By origin.
  /// The latest origin, and when it was last seen.
  std::map<std::pair<lineage_id, std::string>, std::pair<std::uint64_t, instant>> tallies_;
  std::vector<std::pair<std::string, instant>> losses_;
};

} // namespace rapid::sim
