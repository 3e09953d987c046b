#pragma once

#include <algorithm>
#include <optional>
#include <set>
#include <unordered_map>
#include <vector>

#include "rapid/ids.hpp"
#include "topology/invariant.hpp"

namespace rapid::detail {

/// Keeps one proxy's calls for one key in order while that key moves. Calls are numbered as they
/// come.
///
/// A host turns back every call that was routed by a view after which the key has been elsewhere.
/// So once a key has moved, or a call has come back, nothing more is sent for that key until all
/// its calls under way have ended or come back. Then the held ones go in order.
class call_lanes {
public:
  /// Whether a new call may go at once.
  bool is_open(const std::string& key) const {
    auto found = lanes_.find(key);
    return found == lanes_.end() || (found->second.held.empty() && !found->second.is_draining);
  }

  /// The held call that may go now, with a view of that epoch.
  std::optional<std::uint64_t> next(const std::string& key, std::uint64_t epoch) const {
    auto found = lanes_.find(key);
    if (found == lanes_.end())
      return std::nullopt;
    const auto& each = found->second;
    if (each.held.empty() || each.is_draining || each.is_resting || epoch < each.needed_epoch)
      return std::nullopt;
    return *each.held.begin();
  }

  void hold(const std::string& key, std::uint64_t number) { lanes_[key].held.insert(number); }

  void note_sent(const std::string& key, std::uint64_t number, const member_id& to) {
    auto& each = lanes_[key];
    each.held.erase(number);
    RAPID_INVARIANT(!each.is_draining && (each.held.empty() || *each.held.begin() > number));
    each.target = to;
    ++each.under_way;
  }

  /// A call has come back undelivered. With no `needed_epoch`, its lane waits for `end_rests`.
  void note_returned(const std::string& key, std::uint64_t number,
                     std::optional<std::uint64_t> needed_epoch) {
    auto& each = lanes_.at(key);
    each.held.insert(number);
    each.is_draining = --each.under_way > 0;
    each.is_resting = each.is_resting || !needed_epoch;
    each.needed_epoch = std::max(each.needed_epoch, needed_epoch.value_or(0));
  }

  /// Returns whether the lane holds other calls.
  bool note_ended(const std::string& key, std::uint64_t number, bool was_under_way) {
    auto found = lanes_.find(key);
    if (found == lanes_.end())
      return false;
    auto& each = found->second;
    each.held.erase(number);
    if (was_under_way && --each.under_way == 0)
      each.is_draining = false;
    auto holds_more = !each.held.empty();
    if (!holds_more && each.under_way == 0)
      lanes_.erase(found);
    return holds_more;
  }

  /// A new view. `has_stayed(key, member)` says whether all views since the last give it that key.
  template <class Test>
  void follow(Test has_stayed, bool is_new_lineage) {
    for (auto& [key, each] : lanes_) {
      each.is_draining = each.under_way > 0 && (each.is_draining || !has_stayed(key, each.target));
      each.needed_epoch = is_new_lineage ? 0 : each.needed_epoch;
    }
  }

  /// Returns the keys that have held calls.
  std::vector<std::string> end_rests() {
    std::vector<std::string> keys;
    for (auto& [key, each] : lanes_) {
      each.is_resting = false;
      if (!each.held.empty())
        keys.push_back(key);
    }
    std::sort(keys.begin(), keys.end());
    return keys;
  }

private:
  struct lane {
    member_id target;
    std::size_t under_way = 0;
    std::set<std::uint64_t> held;
    std::uint64_t needed_epoch = 0;
    bool is_draining = false;
    bool is_resting = false;
  };

  std::unordered_map<std::string, lane> lanes_; // Only the keys that have calls.
};

} // namespace rapid::detail
