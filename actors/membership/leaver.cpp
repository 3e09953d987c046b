#include "actors/membership/leaver.hpp"

#include "actors/io/actor_state.hpp"
#include "consensus/mechanisms/roll_call.hpp"

namespace rapid::detail {
namespace {

class departure_state : public actor_state<leaver> {
public:
  static constexpr const char* name = "rapid.departure";

  departure_state(setup start, configuration_ptr successor, receiver<departed> listener)
      : actor_state(std::move(start)), config_(std::move(successor)),
        listener_(std::move(listener)),
        call_(config_->voter_count(), static_cast<std::uint32_t>(platform().random()),
              quick(times()), now() + times().gossip_round()),
        ends_at_(now()
                 + (config_->voter_count() > 0 ? times().handover_deadline() : times().resend())) {}

  behavior make_behavior() {
    advance();
    return {
        [this](const inbound<wire::ack>& in) {
          if (!in.body().stranger && in.head().at >= config_->at())
            call_.record(in.body().echo.nonce);
          advance();
        },
        on_wake([this] { advance(); }),
    };
  }

private:
  /// The decision is on its way to everybody already, so short passes are enough.
  static timing quick(timing times) { return {times.probe_interval / 4}; }

  /// When all leave there is no quorum to wait for; the stay is only for fellow leavers' fetches.
  void advance() {
    if (call_.has_quorum() || now() >= ends_at_)
      return tell(std::exchange(listener_, nullptr), departed{});
    if (call_.is_over(now()))
      call_ = {config_->voter_count(), call_.nonce_of(0), quick(times()), now()};
    for (auto i : call_.advance(now()))
      packets().probe(config_->voters()[i], call_.nonce_of(i), wire::probe_purpose::roll_call);
    wake_at(std::min(call_.next_step(), ends_at_));
  }

  configuration_ptr config_;
  receiver<departed> listener_;
  roll_call call_;
  instant ends_at_;
};

} // namespace

leaver spawn_departure(caf::actor_system& system, const context_ptr& shared,
                       configuration_ptr successor, receiver<departed> listener) {
  return spawn_state<departure_state>(system, shared, std::move(successor), std::move(listener));
}

} // namespace rapid::detail
