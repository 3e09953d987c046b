#pragma once

#include <algorithm>
#include <deque>
#include <string>
#include <vector>

#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// Spreads the stopping of many instances over time. All at once, they would take every worker, and
/// the calls for the keys that stay would queue up behind them.
class stop_pace {
public:
  static constexpr std::chrono::milliseconds tick{2};
  static constexpr std::size_t least_share = 8;
  static constexpr std::chrono::milliseconds longest{1300};

  /// Every key has had its turn by `latest`.
  void add(std::string key, instant latest) {
    end_ = keys_.empty() ? latest : std::min(end_, latest);
    keys_.push_back(std::move(key));
  }

  /// The keys whose turn has come.
  std::vector<std::string> take(instant now) {
    if (now < next())
      return {};
    next_ = now + tick;
    auto ticks_left = static_cast<std::size_t>(std::max(end_ - now, duration{}) / tick) + 1;
    auto share = std::min(keys_.size(), std::max(least_share, keys_.size() / ticks_left));
    auto last = keys_.begin() + static_cast<std::ptrdiff_t>(share);
    std::vector<std::string> due{std::move_iterator{keys_.begin()}, std::move_iterator{last}};
    keys_.erase(keys_.begin(), last);
    return due;
  }

  instant next() const noexcept { return keys_.empty() ? instant::max() : next_; }

private:
  std::deque<std::string> keys_;
  instant next_{};
  instant end_{};
};

} // namespace rapid::detail
