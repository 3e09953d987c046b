#pragma once

#include <deque>
#include <unordered_map>

#include "consensus/protocol/machine.hpp"
#include "consensus/state/events.hpp"

namespace rapid::detail {

/// No more events are waiting, so what has gathered should go.
struct batch_complete {};

/// Gets one `commit_ended`, unless the store never returns.
struct commit_wanted {
  patterns::store::transaction work;
};

struct commit_ended {
  patterns::store::transaction work;
  /// What the store has thrown.
  std::optional<std::string> failure{};
};

/// Turns the loads and saves of one name's instances into transactions. One is under way at a time,
/// and all that comes meanwhile shares the next. Of one instance's saves, only the latest is
/// written.
///
/// A load makes a random number the owner of the key's row, and the store refuses writes under any
/// other. So the last instance to load has the row, whatever its view or lineage.
///
/// Invariant: nothing is tried twice, and no write of an instance follows one that is in doubt.
/// What lands late is thus refused, or else is seen by the next load.
class store_batching : public machine {
public:
  static constexpr std::size_t max_rows = 1024;
  static constexpr std::size_t max_batch_bytes = std::size_t{8} << 20U;

  store_batching(environment given, std::string collection, duration timeout)
      : machine(std::move(given)), collection_(std::move(collection)), timeout_(timeout) {}

  bool is_loaded(const std::string& key) const { return rows_.contains(key); }

  void on(const load_wanted& wish);
  void on(const save_wanted& wish);
  void on(const unload_wanted& wish);
  void on(const batch_complete&);
  void on(const commit_ended& result);
  void on(const wake&);

private:
  struct row {
    enum class phase : std::uint8_t { claiming, owned, deleting, failed };

    std::uint64_t owner = 0;
    /// The latest save that is in no transaction yet.
    std::unique_ptr<save_wanted> unsent{};
    phase now = phase::claiming;
    /// It is in `queue_`, or in the transaction that is under way.
    bool is_busy = false;
    bool is_empty = true;
    bool is_unloading = false;
  };

  using entry = std::pair<const std::string, row>;

  struct sent_row {
    entry* which = nullptr;
    /// Of its save.
    std::uint64_t number = 0;
  };

  struct idle {};
  struct committing {
    instant since;
    std::vector<sent_row> claims{};
    std::vector<sent_row> writes{};
  };
  /// The store is past its time, and has still not returned.
  struct stuck {};

  void advance(entry& each);
  void fail(entry& each, const std::string& cause);
  void fail_sent(const committing& sent, const std::string& cause);
  void fail_queued(const std::string& cause);
  void take_results(const committing& sent, const patterns::store::transaction& work);
  std::string silence() const;

  std::string collection_;
  duration timeout_;
  std::unordered_map<std::string, row> rows_;
  std::deque<entry*> queue_;
  std::variant<idle, committing, stuck> phase_;
  bool is_failing_ = false;
};

} // namespace rapid::detail
