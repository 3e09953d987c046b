#pragma once

#include <map>
#include <random>

#include "rapid/store.hpp"

namespace rapid::testing {

/// A store in memory that fails as you tell it to, for a `testing::cluster`. Its delays are in the
/// cluster's virtual time. It outlives members, and even clusters, as a database would. Two
/// clusters that use it at the same time need different seeds.
class simulated_store final : public patterns::store {
public:
  /// Set fields by name: later releases add more at the end.
  struct faults {
    /// Every call fails.
    bool is_down = false;
    /// Every transaction fails. Reminders can still be looked for.
    bool is_full = false;
    /// How long each call takes. A transaction lands half-way, even if its member has crashed.
    std::chrono::nanoseconds delay = std::chrono::milliseconds{1};
    /// The share of transactions that fail, and do nothing.
    double failure_rate = 0;
    /// The share that land, and are then reported as failed.
    double doubt_rate = 0;
  };

  /// The seed decides which transactions the two rates hit.
  explicit simulated_store(std::uint64_t seed = 1) : random_(seed) {}

  /// In place of the last ones. `{}` is a sound store.
  void set_faults(const faults& next) noexcept { faults_ = next; }

  /// As they were last set.
  const faults& current_faults() const noexcept { return faults_; }

  /// The bytes of a row, if there is one. The collection is `entities/NAME` or `singleton/NAME`.
  std::optional<std::string> value(const std::string& collection, const std::string& key) const;

  /// Replaces the bytes of a row, to see what damage does, or to put a backup back.
  void set_value(const std::string& collection, const std::string& key, std::string bytes);

  /// How many transactions have landed.
  std::uint64_t transactions() const noexcept { return transactions_; }

  void commit(transaction& work, deadline by) override;
  std::vector<due_row> find_due(const due_query& query, deadline by) override;

private:
  struct row {
    std::uint64_t owner = 0;
    std::string value;
    std::optional<date> due;
  };

  bool hits(double rate);

  std::map<std::string, std::map<std::string, row>> collections_;
  faults faults_;
  std::mt19937_64 random_;
  std::uint64_t transactions_ = 0;
};

} // namespace rapid::testing
