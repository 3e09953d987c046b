#include "consensus/leases/key_placement.hpp"

#include <set>

#include "topology/placement.hpp"

namespace rapid::detail {

key_placement::key_placement(const view& all, const hosted_name& what)
    : by_key_(what.by_key), is_old_rule_(has_old_member(all)) {
  auto mark = mark_of(what.entry());
  std::set<std::uint64_t> taken;
  for (const auto& who : hosts_of(all, what.tag)) {
    auto hosts_it = has_mark(who, mark);
    if (!is_old_rule_ && (!hosts_it || carries(who, leaving_tag)))
      continue;
    candidates_.push_back(who);
    can_hold_.push_back(hosts_it || is_old(who));
    // Of several with one name, the oldest goes by it.
    auto hash = placement_hash(who.name());
    hashes_.push_back(taken.insert(hash).second ? hash : who.id().high ^ who.id().low);
  }
}

const member* key_placement::owner(std::string_view key) const {
  if (candidates_.empty())
    return nullptr;
  if (!by_key_ || candidates_.size() == 1)
    return &candidates_.front();
  return is_old_rule_ ? place(key, candidates_) : &candidates_[place(key, hashes_)];
}

const member* key_placement::holder(std::string_view key) const {
  const auto* found = owner(key);
  return found != nullptr && can_hold_[found - candidates_.data()] ? found : nullptr;
}

bool key_placement::is_same_as(const key_placement& other) const {
  return is_old_rule_ == other.is_old_rule_ && can_hold_ == other.can_hold_
         && std::ranges::equal(candidates_, other.candidates_, {}, &member::id, &member::id);
}

std::optional<std::uint64_t> key_placement::hash_of(const member_id& who) const {
  auto found = std::ranges::find(candidates_, who, &member::id);
  if (is_old_rule_ || found == candidates_.end())
    return std::nullopt;
  return hashes_[found - candidates_.begin()];
}

bool key_placement::keeps_standing(const member_id& who, const key_placement& before) const {
  auto hash = hash_of(who);
  return hash && hash == before.hash_of(who);
}

} // namespace rapid::detail
