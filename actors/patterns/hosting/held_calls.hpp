#pragma once

#include <map>

#include "actors/patterns/calls.hpp"

namespace rapid::detail {

struct held_call {
  caf::actor reply_to;
  call what;
};

/// The calls that an instance host cannot hand on yet, in their order.
class held_calls {
public:
  using list = std::vector<held_call>;

  bool is_empty() const noexcept { return early_.empty() && by_key_.empty(); }
  std::size_t early_count() const noexcept { return early_.size(); }
  std::size_t key_count() const noexcept { return by_key_.size(); }

  std::size_t count(const std::string& key) const {
    auto found = by_key_.find(key);
    return found == by_key_.end() ? 0 : found->second.size();
  }

  /// For a call that was routed by a view which this member does not have yet.
  void add_early(held_call each) { early_.push_back(std::move(each)); }
  list take_early() { return std::exchange(early_, {}); }

  /// For one that waits for its key's instance.
  void add(held_call each) { by_key_[each.what.key].push_back(std::move(each)); }

  std::vector<std::string> keys() const {
    std::vector<std::string> result;
    result.reserve(by_key_.size());
    for (const auto& each : by_key_)
      result.push_back(each.first);
    return result;
  }

  /// Offers that key's calls to `take` in turn, until it returns false.
  template <class Take>
  void release(const std::string& key, Take take) {
    auto found = by_key_.find(key);
    if (found == by_key_.end())
      return;
    auto& calls = found->second;
    calls.erase(calls.begin(), std::ranges::find_if_not(calls, take));
    if (calls.empty())
      by_key_.erase(found);
  }

  /// Offers every call to `take`, and keeps those for which it returns false.
  template <class Take>
  void sift(Take take) {
    for (auto each = by_key_.begin(); each != by_key_.end();) {
      std::erase_if(each->second, take);
      each = each->second.empty() ? by_key_.erase(each) : std::next(each);
    }
    std::erase_if(early_, take);
  }

private:
  list early_;
  std::map<std::string, list> by_key_;
};

} // namespace rapid::detail
