#pragma once

#include "consensus/mechanisms/roll_call.hpp"
#include "consensus/membership/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// Keeps a member whose removal is decided until a quorum of the configuration without it has that
/// configuration, since the leavers may hold the only copies. Its probes carry the new epoch, so
/// those who lack it fetch it. The paper has no graceful leave.
///
/// Invariant: it says `departed` once.
class leaving : public machine {
public:
  leaving(environment given, configuration_ptr successor)
      : machine(std::move(given)), config_(std::move(successor)), nonce_(random_nonce()) {}

  /// When all leave there is no quorum to wait for, and the stay only serves the others' fetches.
  void on(const started&) {
    ends_at_ =
        now() + (config_->voter_count() > 0 ? times().handover_deadline() : times().resend());
    call_from(now() + times().gossip_round());
    advance();
  }

  void on(const inbound<wire::ack>& in) {
    if (auto* call = std::get_if<roll_call>(&phase_))
      call->record(in);
    advance();
  }

  void on(const wake&) { advance(); }

private:
  struct done {};

  void call_from(instant start) {
    phase_ = roll_call{config_, no_index,        roll_call::counts::not_earlier,
                       nonce_,  times().brisk(), start};
  }

  void advance() {
    if (is<done>(phase_))
      return;
    if (std::get<roll_call>(phase_).has_quorum() || now() >= ends_at_) {
      phase_ = done{};
      return tell(departed{});
    }
    if (std::get<roll_call>(phase_).is_over(now()))
      call_from(now());
    emit(std::get<roll_call>(phase_).advance(wire::probe_purpose::roll_call, now(), ends_at_));
  }

  configuration_ptr config_;
  std::uint32_t nonce_;
  instant ends_at_{};
  std::variant<done, roll_call> phase_;
};

} // namespace rapid::detail
