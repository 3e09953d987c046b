#include "actors/agreement/quorum_watch.hpp"

#include "actors/runtime/actor_state.hpp"
#include "consensus/roll_call.hpp"

namespace rapid::detail {
namespace {

class quorum_watch_state : public actor_state<quorum_watch> {
public:
  static constexpr const char* name = "rapid.quorum_watch";

  quorum_watch_state(birth start, seat place, receiver<quorum_report> listener)
      : actor_state(std::move(start)), place_(std::move(place)), listener_(std::move(listener)) {}

  behavior make_behavior() {
    return {
        [this](const need_changed& news) {
          overdue_at_ = news.due ? now() + times().longest_wait() : instant::max();
          advance();
        },
        [this](const reach_changed& news) {
          cut_off_at_ = news.cut_off ? now() + times().quorum_patience() : instant::max();
          advance();
        },
        [this](const inbound<wire::ack>& in) {
          if (call_ && !in.body().stranger)
            call_->record(in.body().echo.nonce);
          advance();
        },
        on_wake([this] { advance(); }),
    };
  }

private:
  const configuration& config() const { return *place_.config; }

  void advance() {
    if (call_ && now() - call_->next_step() > times().pause_threshold())
      call_.reset(); // We were paused, so silence proves nothing.
    if (call_ && (call_->has_quorum() || call_->is_over(now())))
      conclude();
    if (!call_) {
      auto start = std::max(rest_until_, reachable_ ? std::min(overdue_at_, cut_off_at_) : now());
      if (start > now())
        return wake_at(start == instant::max() ? std::nullopt : std::optional{start});
      call_.emplace(config().size(), static_cast<std::uint32_t>(machine().random()), times(),
                    now());
      call_->record(call_->nonce_of(place_.me));
    }
    for (auto i : call_->advance(now()))
      wire().probe(config()[i], call_->nonce_of(i), wire::probe_purpose::roll_call);
    wake_at(call_->next_step());
  }

  void conclude() {
    if (std::exchange(reachable_, call_->has_quorum()) != call_->has_quorum())
      tell(listener_, quorum_report{config().id(), reachable_, call_->present()});
    rest_until_ = now() + (reachable_ ? times().quorum_patience() : duration{})
                  + times().probe_interval * config().size() / 256;
    call_.reset();
  }

  seat place_;
  receiver<quorum_report> listener_;
  instant overdue_at_ = instant::max();
  instant cut_off_at_ = instant::max();
  instant rest_until_{};
  std::optional<roll_call> call_;
  bool reachable_ = true;
};

} // namespace

quorum_watch spawn_quorum_watch(caf::actor_system& system, const context_ptr& shared, seat place,
                                receiver<quorum_report> listener) {
  return spawn_state<quorum_watch_state>(system, shared, std::move(place), std::move(listener));
}

} // namespace rapid::detail
