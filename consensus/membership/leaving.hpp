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
  leaving(environment given, configuration_ptr successor, instant deadline)
      : machine(std::move(given)), config_(std::move(successor)), nonce_(random_nonce()),
        ends_at_(deadline) {}

  /// When all leave there is no quorum to wait for, and the stay only serves the others' fetches.
  void on(const started&) {
    started_at_ = now();
    ends_at_ = config_->voter_count() > 0 ? std::max(ends_at_, now() + times().handover_deadline())
                                          : now() + times().resend();
    call_from(now() + times().gossip_round());
    advance();
  }

  void on(const refusal& sign) {
    if (auto* call = std::get_if<roll_call>(&phase_))
      call->record(sign);
  }

  /// A later epoch was decided by a quorum of this one, so one such answer is enough.
  void on(const inbound<wire::ack>& in) {
    if (in.head().at > config_->at())
      ends_at_ = now();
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

  /// Voters that are gone need nothing more. A firewall can make them seem so, hence the wait.
  bool has_handed_over(const roll_call& call) const {
    auto needs_nothing = [&](auto i) { return call.present().contains(i) || call.is_gone(i); };
    return call.has_quorum()
           || (call.is_over(now()) && now() - started_at_ >= times().handover_deadline()
               && is_classic_quorum(members_where(config_->voter_count(), needs_nothing)));
  }

  void advance() {
    if (is<done>(phase_))
      return;
    if (has_handed_over(std::get<roll_call>(phase_)) || now() >= ends_at_) {
      phase_ = done{};
      return tell(departed{});
    }
    if (std::get<roll_call>(phase_).is_over(now()))
      call_from(now());
    emit(std::get<roll_call>(phase_).advance(wire::probe_purpose::roll_call, now(), ends_at_));
  }

  configuration_ptr config_;
  std::uint32_t nonce_;
  instant ends_at_;
  instant started_at_{};
  std::variant<done, roll_call> phase_;
};

} // namespace rapid::detail
