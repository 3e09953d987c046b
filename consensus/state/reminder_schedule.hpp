#pragma once

#include <set>
#include <unordered_map>

#include "consensus/protocol/timing.hpp"
#include "consensus/state/record.hpp"

namespace rapid::detail {

struct reminder_due {
  std::string key;
  std::uint64_t earlier_tries = 0;
};

/// When each key on this member must next be woken. A key is woken again and again, at growing
/// gaps, until its instance has moved its due time. So a reminder comes at least once.
class reminder_schedule {
public:
  static constexpr std::chrono::milliseconds first_retry{1000};
  static constexpr std::chrono::milliseconds last_retry{16000};

  bool is_empty() const noexcept { return by_key_.empty(); }

  /// With no `due`, the key is forgotten.
  void set(const std::string& key, std::optional<date> due) {
    if (auto known = by_key_.find(key); known != by_key_.end()) {
      if (known->second.due == due)
        return;
      by_time_.erase({known->second.next_try, known->first});
      by_key_.erase(known);
    }
    if (due)
      by_time_.emplace(*due, by_key_.emplace(key, entry{*due, *due}).first->first);
  }

  void forget_if_after(const std::string& key, date horizon) {
    if (auto known = by_key_.find(key); known != by_key_.end() && known->second.due > horizon)
      set(key, std::nullopt);
  }

  std::optional<date> next() const {
    return by_time_.empty() ? std::nullopt : std::optional{by_time_.begin()->first};
  }

  /// The keys to wake now, up to `most`.
  std::vector<reminder_due> take_due(date now, std::size_t most) {
    // When the wall clock is set back, a try that is repeated must not wait for it to catch up.
    if (now < std::exchange(latest_, now))
      for (auto& [key, each] : by_key_)
        put_off(key, each, each.due);
    std::vector<reminder_due> keys;
    while (keys.size() < most && !by_time_.empty() && by_time_.begin()->first <= now) {
      auto& [key, each] = *by_key_.find(std::string{by_time_.begin()->second});
      keys.push_back({key, each.tries++});
      put_off(key, each, now + std::exchange(each.gap, std::min(2 * each.gap, last_retry)));
    }
    return keys;
  }

private:
  struct entry {
    date due;
    date next_try;
    std::chrono::milliseconds gap = first_retry;
    std::uint64_t tries = 0;
  };

  void put_off(const std::string& key, entry& each, date next_try) {
    by_time_.erase({each.next_try, key});
    by_time_.emplace(each.next_try = next_try, key);
  }

  std::unordered_map<std::string, entry> by_key_;
  std::set<std::pair<date, std::string_view>> by_time_; // The views are of the keys above.
  date latest_{};
};

} // namespace rapid::detail
