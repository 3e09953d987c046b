#include "consensus/state/kept_states.hpp"

#include <utility>

#include "topology/invariant.hpp"

namespace rapid::detail {

member_id kept_states::owner_of(std::string_view key) const {
  const auto* who = placement_.holder(key);
  return who == nullptr ? member_id{} : who->id();
}

bool kept_states::follow(const view_seen& latest) {
  auto has_seen_all = latest.follows(seen_);
  seen_ = latest;
  key_placement next{latest.view, what_};
  if (has_seen_all && next.is_same_as(placement_))
    return false;
  placement_ = std::move(next);
  since_ = latest.view.epoch();
  strays_.clear();
  entries_.for_each([this](const auto& found) {
    const auto& [key, each] = found;
    auto owner = owner_of(key);
    if (owner == seen_.self)
      return;
    if (each.is_in_use)
      ++strays_[owner].in_use;
    else
      strays_[owner].ready.insert(key);
  });
  return true;
}

const std::string& kept_states::begin_use(const std::string& key) {
  auto& each = entries_.try_emplace(key, {}).first->second;
  RAPID_INVARIANT(is_own(key) && !each.is_in_use);
  each.is_in_use = true;
  return each.bytes;
}

void kept_states::update(const std::string& key, std::string bytes) {
  auto* found = entries_.find(key);
  RAPID_INVARIANT(found != nullptr && found->second.is_in_use);
  found->second.bytes = std::move(bytes);
}

void kept_states::end_use(const std::string& key) {
  auto* found = entries_.find(key);
  RAPID_INVARIANT(found != nullptr && found->second.is_in_use);
  found->second.is_in_use = false;
  auto is_empty = found->second.bytes.empty();
  if (auto owner = owner_of(key); owner != seen_.self) {
    auto& its = strays_.at(owner);
    --its.in_use;
    if (!is_empty)
      its.ready.insert(found->first);
    forget_if_empty(owner);
  }
  if (is_empty)
    entries_.erase(key);
}

bool kept_states::adopt(const std::string& key, std::string bytes) {
  RAPID_INVARIANT(is_own(key));
  return entries_.try_emplace(key, entry{std::move(bytes)}).second;
}

bool kept_states::drop_stray(const std::string& key) {
  auto owner = owner_of(key);
  auto its = strays_.find(owner);
  if (its == strays_.end() || its->second.ready.erase(key) == 0)
    return false;
  entries_.erase(key);
  forget_if_empty(owner);
  return true;
}

void kept_states::forget_if_empty(const member_id& owner) {
  if (const auto& its = strays_.at(owner); its.ready.empty() && its.in_use == 0)
    strays_.erase(owner);
}

std::size_t kept_states::clear() {
  strays_.clear();
  return std::exchange(entries_, {}).size();
}

} // namespace rapid::detail
