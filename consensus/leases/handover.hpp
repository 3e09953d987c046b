#pragma once

#include <deque>
#include <map>
#include <set>
#include <unordered_map>

#include "consensus/leases/events.hpp"
#include "consensus/leases/key_placement.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// These instances should start, and `may_start` says no.
struct start_wanted {
  std::vector<std::string> keys;
};

/// `may_start` may have a new answer for these keys, or with none for any. Those that are still
/// wanted must be asked for again.
struct handover_advanced {
  std::vector<std::string> keys{};
};

/// Tells when this member may start an instance of one name that the view gives it. Whoever held
/// that key in a recent view must be done with it, which is so when any of these holds:
///
/// - it has said so, after it got the view that took the key away;
/// - it has left gracefully, or was removed and its lease is over;
/// - its lease and its time to stop have passed, since a quorum had that view.
///
/// Invariant: it sees every view, or takes any member that hosts the name for a former holder.
class handover : public machine {
public:
  handover(environment given, hosted_name what, own_terms terms)
      : machine(std::move(given)), what_(std::move(what)), terms_(terms) {}

  const key_placement& placement() const { return *history_.back().where; }

  /// Whether the latest view has changed the placement.
  bool has_changed() const { return history_.back().first == seen_.view.epoch(); }

  /// Whether the latest view gives the key to this member, and so has each that it has seen from
  /// that epoch on. Views that it has missed do not count: it has turned no call back by those.
  bool has_owned(std::string_view key, std::uint64_t since) const;

  bool may_start(const std::string& key) const;

  void on(const view_seen& latest);
  void on(const lease_renewed& news);
  void on(const departures_over& news);
  void on(const old_member_settled& news);
  void on(const start_wanted& wish);
  void on(const member_answered& news);
  void on(const wake&);

private:
  using placement_ptr = std::shared_ptr<const key_placement>;

  static constexpr std::size_t max_history = 32;

  /// A placement, and the epochs in which this member has seen it.
  struct stretch {
    placement_ptr where = std::make_shared<const key_placement>();
    std::uint64_t first = 0;
    std::uint64_t last = 0;
  };

  /// A change of the placement after which others may still be at work.
  struct transition {
    std::uint64_t epoch = 0;
    /// Null if that is not known.
    placement_ptr before;
    /// All who can have held a key.
    std::vector<member> holders;
    std::optional<instant> over_at{};
  };

  /// What is known of one of those holders.
  struct former_holder {
    /// It has stopped all that views up to this epoch took away.
    std::uint64_t released = 0;
    /// The same for single keys.
    std::unordered_map<std::string, std::uint64_t> released_keys{};
    /// The keys of the questions that it has not answered yet.
    std::set<std::string> asked_keys{};
    /// The epoch that removed it, or 0.
    std::uint64_t removed_in = 0;
    instant ask_at = long_ago;
  };

  struct open_question {
    member_id to;
    std::uint64_t epoch = 0;
    std::vector<std::string> keys;
  };

  bool is_self(const member* who) const { return who != nullptr && who->id() == seen_.self; }
  bool is_done(const member& who, std::uint64_t epoch, const std::string& key) const;

  /// Calls `found(holder, epoch)` for each that is not done with the key, while that returns true.
  template <class Found>
  void find_obstacles(const std::string& key, Found found) const;

  void start_afresh();
  void note_removals();
  void ask(const member_id& who, std::vector<std::string> keys);
  void advance();

  hosted_name what_;
  own_terms terms_;
  view_seen seen_;
  std::deque<stretch> history_{stretch{}};
  std::vector<transition> transitions_;
  std::map<member_id, former_holder> holders_;
  std::map<std::uint64_t, open_question> asked_;
  std::uint64_t departures_over_ = 0;
};

} // namespace rapid::detail
