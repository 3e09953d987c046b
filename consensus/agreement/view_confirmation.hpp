#pragma once

#include "consensus/mechanisms/roll_call.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

struct confirmation_requested {};

/// The answer to the oldest `requests` requests.
struct confirmation_ended {
  std::size_t requests = 0;
  /// Null if no quorum has confirmed it.
  configuration_ptr confirmed;
  /// A quorum has answered all the same, but too many of it have voted for a change.
  bool is_changing = false;
};

/// Has a quorum confirm that this process's configuration is the latest, so that a lease can rest
/// on that. The paper has no such role. A voter that has voted for a change confirms nothing, and
/// this process asks itself like any other, since its own vote counts too.
///
/// Invariant: a request is answered by a roll call that began after it. So requests that come
/// during a call share the next.
class view_confirmation : public machine {
public:
  using machine::machine;

  /// How many requests no call has taken up yet.
  std::size_t waiting() const noexcept { return waiting_; }

  void on(const confirmation_requested&) {
    ++waiting_;
    advance();
  }

  void on(const installed& news) {
    config_ = news.config;
    if (const auto* run = std::get_if<calling>(&phase_))
      waiting_ += run->requests;
    phase_ = idle{};
    advance();
  }

  void on(const inbound<wire::ack>& in) {
    if (auto* run = std::get_if<calling>(&phase_)) {
      run->answers.record(in);
      if (!in.body().has_voted)
        run->call.record(in);
    }
    advance();
  }

  void on(const wake&) { advance(); }

private:
  /// Short ones, since the first after a view change finds many voters a moment behind.
  static constexpr int passes = 6;

  struct idle {};
  struct calling {
    roll_call call;
    /// Never advanced. It counts those who have voted too.
    roll_call answers;
    std::size_t requests = 0;
  };

  void advance() {
    if (const auto* run = std::get_if<calling>(&phase_);
        run != nullptr && run->call.is_over(now())) {
      auto is_confirmed = run->call.has_quorum();
      tell(confirmation_ended{run->requests, is_confirmed ? config_ : nullptr,
                              !is_confirmed && run->answers.has_quorum()});
      phase_ = idle{};
    }
    if (is<idle>(phase_) && waiting_ > 0) {
      RAPID_INVARIANT(config_ != nullptr);
      const roll_call call{config_,        no_index,        roll_call::counts::same,
                           random_nonce(), times().brisk(), now(),
                           passes};
      phase_ = calling{call, call, std::exchange(waiting_, 0)};
    }
    if (auto* run = std::get_if<calling>(&phase_))
      emit(run->call.advance(wire::probe_purpose::confirmation, now()));
  }

  configuration_ptr config_;
  std::variant<idle, calling> phase_;
  std::size_t waiting_ = 0;
};

} // namespace rapid::detail
