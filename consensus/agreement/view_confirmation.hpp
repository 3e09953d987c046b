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
};

/// Has a quorum confirm that this process's configuration is the latest, so that a lease can rest
/// on that. The paper has no such role.
///
/// Invariant: a request is answered by a roll call that began after it. So requests that come
/// during a call share the next.
class view_confirmation : public machine {
public:
  view_confirmation(environment given, member_id self) : machine(std::move(given)), id_(self) {}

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
    if (auto* run = std::get_if<calling>(&phase_))
      run->call.record(in);
    advance();
  }

  void on(const wake&) { advance(); }

private:
  struct idle {};
  struct calling {
    roll_call call;
    std::size_t requests = 0;
  };

  void advance() {
    if (const auto* run = std::get_if<calling>(&phase_);
        run != nullptr && run->call.is_over(now())) {
      tell(confirmation_ended{run->requests, run->call.has_quorum() ? config_ : nullptr});
      phase_ = idle{};
    }
    if (is<idle>(phase_) && waiting_ > 0) {
      RAPID_INVARIANT(config_ != nullptr);
      phase_ = calling{{config_, config_->find_voter(id_).value_or(no_index),
                        roll_call::counts::same, random_nonce(), times().brisk(), now()},
                       std::exchange(waiting_, 0)};
      return advance(); // This process may be a quorum by itself.
    }
    if (auto* run = std::get_if<calling>(&phase_))
      emit(run->call.advance(wire::probe_purpose::confirmation, now()));
  }

  member_id id_;
  configuration_ptr config_;
  std::variant<idle, calling> phase_;
  std::size_t waiting_ = 0;
};

} // namespace rapid::detail
