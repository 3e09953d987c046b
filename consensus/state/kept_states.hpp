#pragma once

#include <set>

#include "consensus/leases/events.hpp"
#include "consensus/leases/key_placement.hpp"
#include "consensus/state/key_table.hpp"

namespace rapid::detail {

/// The records of one name that this member has in memory, where there is no store. A record is a
/// *stray* while the view gives its key to another member, or to nobody.
class kept_states {
public:
  struct entry {
    std::string bytes{};
    /// An instance runs on it, or is about to.
    bool is_in_use = false;
  };

  /// The strays that belong to one member. The views are of the table's keys.
  struct strays {
    std::set<std::string_view> ready;
    std::size_t in_use = 0;
  };

  explicit kept_states(hosted_name what) : what_(std::move(what)) {}

  const hosted_name& what() const noexcept { return what_; }
  const view_seen& seen() const noexcept { return seen_; }
  const key_placement& placement() const noexcept { return placement_; }
  const key_table<entry>& all() const noexcept { return entries_; }

  /// The epoch since which this member knows the placement to be as it is.
  std::uint64_t since() const noexcept { return since_; }

  /// The key must have a record.
  const std::string& bytes_of(std::string_view key) const {
    return entries_.find(key)->second.bytes;
  }

  /// By their owners, where false stands for nobody. None of these is empty.
  const std::map<member_id, strays>& all_strays() const noexcept { return strays_; }

  /// False for nobody.
  member_id owner_of(std::string_view key) const;
  bool is_own(std::string_view key) const { return seen_.self && owner_of(key) == seen_.self; }

  /// Returns whether the placement is a new one.
  bool follow(const view_seen& latest);

  /// For an instance that starts. The key must be this member's.
  const std::string& begin_use(const std::string& key);
  void update(const std::string& key, std::string bytes);
  void end_use(const std::string& key);

  /// Takes a record for a key of this member's. Returns false if it has one.
  bool adopt(const std::string& key, std::string bytes);

  /// Forgets a stray that is in no use. Returns false if there is none.
  bool drop_stray(const std::string& key);

  /// Forgets everything, and returns how many records that were.
  std::size_t clear();

private:
  void forget_if_empty(const member_id& owner);

  hosted_name what_;
  view_seen seen_;
  key_placement placement_;
  std::uint64_t since_ = 0;
  key_table<entry> entries_;
  std::map<member_id, strays> strays_;
};

} // namespace rapid::detail
