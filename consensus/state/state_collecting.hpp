#pragma once

#include <unordered_map>

#include "consensus/protocol/machine.hpp"
#include "consensus/state/kept_states.hpp"

namespace rapid::detail {

/// The table has a new view.
struct table_followed {};

/// Instances wait for these keys, of which `has_arrived` says no.
struct states_wanted {
  std::vector<std::string> keys;
};

/// These records have come into the table.
struct states_adopted {
  std::vector<std::string> keys;
};

/// `has_arrived` may have a new answer for these keys, or with none for any. Those that are still
/// wanted must be asked for again.
struct collecting_advanced {
  std::vector<std::string> keys{};
};

/// Fetches the records of the keys that a view gives to this member, where there is no store.
///
/// A *debtor* is a member that may have one. It stays so until it has no stray at all, since the
/// next view may send here what it now keeps for another. The machine fetches all that a debtor has
/// for this member, and beside that, at once, the keys that are waited for. It waits for as long as
/// the debtor is in the view: an error for the callers is better than a state that starts empty.
///
/// Invariant: a key has arrived only when no debtor has a copy any more. So all copies of a record
/// are equal, and no old one can turn up after an instance has changed it.
class state_collecting : public machine {
public:
  /// `table` must outlive the machine.
  state_collecting(environment given, kept_states* table)
      : machine(std::move(given)), table_(table) {}

  bool has_arrived(const std::string& key) const;

  void on(const table_followed&);
  void on(const states_wanted& wish);
  void on(const member_answered& news);
  void on(const wake&);

private:
  /// What is known of a debtor under the current placement.
  struct debt {
    /// It has nothing more for this member.
    bool is_done = false;
    /// The keys that it has been asked for, and whether it has said that it has no copy.
    std::unordered_map<std::string, bool> is_free{};
    bool is_fetching = false;
    instant ask_at = long_ago;
    std::optional<instant> silent_since{};
  };

  struct open_question {
    member_id to;
    std::vector<std::string> keys;
    bool wants_all = false;
  };

  void find_debtors(bool has_seen_all);
  void ask(open_question what, std::vector<std::string> taken = {});
  void note_silence(const member_id& who, debt& its);
  std::vector<std::string> adopt(const member_answer& answer, const debt& its);
  void fetch();

  kept_states* table_;
  view_seen seen_;
  key_placement placement_;
  std::uint64_t since_ = 0;
  std::map<member_id, debt> debts_;
  std::map<std::uint64_t, open_question> asked_;
};

} // namespace rapid::detail
