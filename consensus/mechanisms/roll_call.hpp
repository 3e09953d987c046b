#pragma once

#include "consensus/protocol/effects.hpp"
#include "consensus/protocol/quorum.hpp"

namespace rapid::detail {

/// Probes the voters of a configuration, a batch at a time and in several passes, until a classic
/// quorum has answered. Voter `i` is asked with the nonce `first_nonce + i`.
class roll_call {
public:
  static constexpr int usual_passes = 3;
  static constexpr member_index batch = 128;

  /// Whose answer counts, by the epoch that it carries. Each caller asks a different question.
  enum class counts {
    /// Can this configuration still decide? A voter that is behind can catch up and vote. One that
    /// is ahead votes here no more, and may be about to tell us that we are out.
    not_later,
    /// Is this the latest configuration? A voter that is behind could still confirm an earlier one.
    same,
    /// Has this configuration been handed on? A voter that is ahead has had it.
    not_earlier,
  };

  /// The voter `self` counts without being asked. It may be `no_index`.
  roll_call(configuration_ptr config, member_index self, counts rule, std::uint32_t first_nonce,
            timing times, instant start, int passes = usual_passes)
      : config_(std::move(config)), rule_(rule), times_(times), present_(config_->voter_count()),
        first_nonce_(first_nonce), next_step_(start), passes_(passes),
        gone_(config_->voter_count()) {
    present_.insert(self);
  }

  void record(const inbound<wire::ack>& in) {
    auto order = in.head().at <=> config_->at();
    if (!in.body().stranger
        && (std::is_eq(order)
            || rule_ == (std::is_lt(order) ? counts::not_later : counts::not_earlier)))
      present_.insert(in.body().echo.nonce - first_nonce_);
    else if (in.body().stranger)
      gone_.insert(in.body().echo.nonce - first_nonce_);
  }

  void record(const refusal& sign) {
    gone_.insert(config_->find_voter(sign.by).value_or(no_index));
  }

  /// Whether the voter's port is closed or has another id, and it has not answered.
  bool is_gone(member_index voter) const {
    return gone_.contains(voter) && !present_.contains(voter);
  }

  bool has_quorum() const noexcept { return is_classic_quorum(present_); }
  const member_set& present() const noexcept { return present_; }
  instant next_step() const noexcept { return next_step_; }

  /// Whether a quorum has answered, or the last pass has had its time.
  bool is_over(instant now) const noexcept {
    return has_quorum() || (pass_ == passes_ && now >= next_step_);
  }

  /// The probes that are due, and the timer for the next, which is no later than `deadline`.
  std::vector<effect> advance(wire::probe_purpose purpose, instant now,
                              instant deadline = instant::max()) {
    std::vector<effect> due;
    if (now >= next_step_ && pass_ < passes_) {
      auto voters = present_.universe();
      for (; asked_ < voters && due.size() < batch; ++asked_)
        if (auto i = (first_nonce_ % voters + asked_) % voters; !present_.contains(i))
          due.emplace_back(send_probe{config_->voters()[i], first_nonce_ + i, purpose});
      next_step_ = now + (asked_ < voters ? times_.gossip_round() : times_.roll_call() / passes_);
      if (asked_ == voters) {
        asked_ = 0;
        ++pass_;
      }
    }
    due.emplace_back(set_timer{std::min(next_step_, deadline)});
    return due;
  }

private:
  configuration_ptr config_;
  counts rule_;
  timing times_;
  member_set present_;
  std::uint32_t first_nonce_;
  instant next_step_;
  int passes_;
  member_set gone_;
  member_index asked_ = 0;
  int pass_ = 0;
};

} // namespace rapid::detail
