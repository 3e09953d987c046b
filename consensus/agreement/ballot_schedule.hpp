#pragma once

#include <bit>
#include <optional>

#include "consensus/protocol/timing.hpp"
#include "topology/random_source.hpp"
#include "topology/rings.hpp"

namespace rapid::detail {

/// When this member should coordinate a classic ballot. Members take their turn by age, in waves
/// that double in size, so that one usually finishes alone and many dead ones cost little time.
class ballot_schedule {
public:
  ballot_schedule(timing times, std::uint64_t seed) : times_(times), random_(seed) {}

  /// `rank` counts the older members that could coordinate instead.
  void update(bool due, bool fast_round_winnable, member_index rank, instant now) {
    if (!due) {
      fallback_at_.reset();
      return;
    }
    if (!fallback_at_ || rank != rank_)
      stagger_ = static_cast<int>(std::bit_width(rank)) * times_.coordinator_stagger()
                 + (rank == 0 ? duration{} : random_.within(times_.coordinator_stagger()));
    rank_ = rank;
    auto at = fast_round_winnable ? now + times_.fast_round() : now;
    fallback_at_ = std::min(at, fallback_at_.value_or(at));
  }

  /// Another member has begun a phase of a higher ballot.
  void give_way(std::uint32_t round, instant now) {
    not_before_ = now + times_.ballot_timeout(round) - times_.probe_interval + backoff();
  }

  /// This member's ballot has ended without a decision.
  void note_failure(instant now) {
    failures_ = std::min(failures_ + 1, 4);
    not_before_ = now + backoff();
  }

  std::optional<instant> start_at() const {
    return fallback_at_ ? std::optional{std::max(*fallback_at_, not_before_) + stagger_}
                        : std::nullopt;
  }

private:
  duration backoff() { return random_.within(failures_ * times_.ballot_timeout() / 2); }

  timing times_;
  random_source random_;
  std::optional<instant> fallback_at_;
  instant not_before_{};
  duration stagger_{};
  member_index rank_ = 0;
  int failures_ = 0;
};

} // namespace rapid::detail
