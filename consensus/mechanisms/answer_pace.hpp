#pragma once

#include <map>
#include <optional>
#include <utility>

#include "consensus/protocol/timing.hpp"
#include "rapid/address.hpp"

namespace rapid::detail {

/// Limits the answers to requests that are small and may be replayed, where an answer may be large.
/// A peer that repeats a request waits twice as long each time, up to two probe intervals, and
/// longer after a large answer. All peers together share one budget of bytes.
class answer_pace {
public:
  static constexpr std::size_t max_askers = 1024;
  static constexpr std::size_t bytes_a_second_for_a_peer = std::size_t{4} << 20U;
  static constexpr std::size_t bytes_a_second = std::size_t{32} << 20U;

  explicit answer_pace(timing times) : times_(times) {}

  /// Returns how many answers the peer has had to this request, or nothing if it must wait. A
  /// request counts as another one if its `progress`, such as its epoch, is the highest yet.
  std::optional<int> admit(const address& peer, std::uint64_t progress, std::size_t bytes,
                           instant now) {
    if (now >= next_sweep_) {
      std::erase_if(askers_, [&](const auto& x) {
        return now > x.second.not_before + times_.longest_wait();
      });
      next_sweep_ = now + times_.probe_interval;
    }
    if (now < all_not_before_ || (askers_.size() == max_askers && !askers_.contains(peer)))
      return std::nullopt;
    auto& known = askers_[peer];
    if (progress > known.progress)
      known = {progress};
    if (now < known.not_before)
      return std::nullopt;
    auto gap = times_.probe_interval / 8 * (1 << std::min(known.answers, 4));
    known.not_before = now + std::max(gap, time_for(bytes, bytes_a_second_for_a_peer));
    all_not_before_ =
        std::max(all_not_before_, now - std::chrono::seconds{1}) + time_for(bytes, bytes_a_second);
    return std::exchange(known.answers, std::min(known.answers + 1, 100));
  }

private:
  struct asker {
    std::uint64_t progress = 0;
    instant not_before = long_ago;
    int answers = 0;
  };

  static duration time_for(std::size_t bytes, std::size_t rate) {
    return duration{static_cast<duration::rep>(bytes * 1'000'000'000 / rate)};
  }

  timing times_;
  std::map<address, asker> askers_;
  instant all_not_before_ = long_ago;
  instant next_sweep_ = long_ago;
};

} // namespace rapid::detail
