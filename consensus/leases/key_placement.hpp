#pragma once

#include "consensus/leases/hosts.hpp"

namespace rapid::detail {

/// A singleton, or one type of entities.
struct hosted_name {
  std::string name;
  std::string tag;
  bool by_key = false;

  /// What members know it as. That includes the tag, so that a proxy and a host that differ in it
  /// do not find each other.
  std::string entry() const { return (by_key ? "entities " : "singleton ") + name + " on " + tag; }

  /// What a store knows it as. That lacks the tag, so that the state outlives a change of it.
  std::string collection() const { return (by_key ? "entities/" : "singleton/") + name; }
};

/// Where one view puts the instances of one name. All members must agree on it, so a change here is
/// a change of protocol.
///
/// The candidates are the members that host the name and are not leaving. A singleton is on the
/// oldest. Keys go by the members' names, so that one that comes back gets its keys back. While the
/// view has a member of release 0.1.0, its rule holds instead: by id, over all that carry the tag.
class key_placement {
public:
  key_placement() = default;
  key_placement(const view& all, const hosted_name& what);

  /// Null if there is no candidate.
  const member* owner(std::string_view key) const;

  /// The owner, if that can run the instance. Only the rule of 0.1.0 picks one that cannot.
  const member* holder(std::string_view key) const;

  const std::vector<member>& candidates() const noexcept { return candidates_; }
  bool is_old_rule() const noexcept { return is_old_rule_; }

  /// Whether both give every key the same owner and holder.
  bool is_same_as(const key_placement& other) const;

  /// Whether that member is a candidate here as it was in `before`. No key moves between two such.
  bool keeps_standing(const member_id& who, const key_placement& before) const;

private:
  /// What it scores by. Nothing if it is no candidate, or the rule of 0.1.0 holds.
  std::optional<std::uint64_t> hash_of(const member_id& who) const;

  std::vector<member> candidates_;
  std::vector<std::uint64_t> hashes_; // For each candidate.
  std::vector<bool> can_hold_;        // Likewise.
  bool by_key_ = false;
  bool is_old_rule_ = false;
};

} // namespace rapid::detail
