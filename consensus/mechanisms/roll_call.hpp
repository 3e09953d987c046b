#pragma once

#include <algorithm>
#include <vector>

#include "consensus/protocol/quorum.hpp"
#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// Asks the members of a configuration, a batch at a time and in three passes, until a quorum has
/// answered. Member `i` is asked with the nonce `first_nonce + i`.
class roll_call {
public:
  static constexpr int passes = 3;
  static constexpr member_index batch = 128;

  roll_call(member_index members, std::uint32_t first_nonce, timing times, instant now)
      : times_(times), present_(members), first_nonce_(first_nonce), next_step_(now) {}

  std::uint32_t nonce_of(member_index i) const noexcept { return first_nonce_ + i; }

  void record(std::uint32_t nonce) { present_.insert(nonce - first_nonce_); }

  bool has_quorum() const noexcept { return is_classic_quorum(present_); }
  member_index present() const noexcept { return present_.size(); }
  instant next_step() const noexcept { return next_step_; }

  /// Whether the last pass has had its time.
  bool is_over(instant now) const noexcept { return pass_ == passes && now >= next_step_; }

  /// Whom to ask now.
  std::vector<member_index> advance(instant now) {
    std::vector<member_index> due;
    if (now < next_step_ || pass_ == passes)
      return due;
    auto members = present_.universe();
    for (; asked_ < members && due.size() < batch; ++asked_)
      if (auto i = (first_nonce_ % members + asked_) % members; !present_.contains(i))
        due.push_back(i);
    next_step_ = now + (asked_ < members ? times_.gossip_round() : times_.roll_call() / passes);
    if (asked_ == members) {
      asked_ = 0;
      ++pass_;
    }
    return due;
  }

private:
  timing times_;
  member_set present_;
  std::uint32_t first_nonce_;
  instant next_step_;
  member_index asked_ = 0;
  int pass_ = 0;
};

} // namespace rapid::detail
