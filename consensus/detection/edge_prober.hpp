#pragma once

#include <optional>

#include "consensus/detection/edge_verdict.hpp"
#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// The regular probes of one subject: one an interval, with three tries. Where a call returns a
/// nonce, a probe with that nonce is to be sent.
class edge_prober {
public:
  using nonce = std::uint32_t;

  static constexpr int tries = 3;

  /// `first_nonce` must be hard to guess, or a recorded answer could pass for a new one.
  edge_prober(timing times, instant first_probe, nonce first_nonce,
              verdict_policy policy = window_policy())
      : times_(times), verdict_(std::move(policy)), next_probe_(first_probe), latest_(first_nonce),
        spent_(first_nonce) {}

  /// When `advance` has something to do.
  instant next_step() const;

  std::optional<nonce> advance(instant now);

  /// Asks for a probe outside the regular ones.
  nonce probe_now(instant now);

  /// The subject answered. Returns the round trip, if it was to the latest probe.
  std::optional<duration> answered(nonce echoed, instant now);

  /// Whether the latest probe follows one that got no answer.
  bool is_retrying() const noexcept { return regular_ && regular_->sent > 1; }

  bool is_at_last_try() const noexcept { return regular_ && regular_->sent == tries; }

  /// Whether that is the nonce of a probe whose answer still counts.
  bool awaits(nonce echoed) const { return latest_ - echoed < latest_ - spent_; }

  /// Whether no probe is under way, and the verdict has nothing to follow up.
  bool is_at_rest() const { return !regular_ && !confirm_at_ && verdict_.is_spotless(); }

  /// After a time in which `advance` was not called.
  void resume(instant now) { next_probe_ = std::max(next_probe_, now); }

  /// Drops all evidence.
  void forget();

  edge_verdict& verdict() noexcept { return verdict_; }

private:
  struct regular_probe {
    instant started;
    int sent = 1;
  };

  instant next_step_of(const regular_probe& probe) const;
  nonce send(instant now, bool extra);
  void abandon_probes();

  timing times_;
  edge_verdict verdict_;
  instant next_probe_;
  std::optional<regular_probe> regular_;
  std::optional<instant> confirm_at_;
  instant last_sent_{};
  nonce latest_;
  nonce spent_; // Answers up to this one no longer count.
  bool extra_unanswered_ = false;
};

} // namespace rapid::detail
