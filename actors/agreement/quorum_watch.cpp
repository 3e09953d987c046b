#include "actors/agreement/quorum_watch.hpp"

#include "actors/io/actor_state.hpp"
#include "consensus/mechanisms/roll_call.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {
namespace {

class quorum_watch_state : public actor_state<quorum_watch> {
public:
  static constexpr const char* name = "rapid.quorum_watch";

  quorum_watch_state(setup start, position place, receiver<quorum_report> observer,
                     receiver<quorum_report> listener)
      : actor_state(std::move(start)), place_(std::move(place)), observer_(std::move(observer)),
        listener_(std::move(listener)) {}

  behavior make_behavior() {
    if (config().is_centralized()) {
      rest_until_ = now()
                    + random_source{platform().random()}.within(
                        times().roll_call() + times().poll_gap(config().size()));
      advance();
    }
    return {
        [this](const need_changed& news) {
          overdue_at_ = news.due ? now() + times().longest_wait() : instant::max();
          advance();
        },
        [this](const reach_changed& news) {
          if (std::exchange(reach_, news).cut_off != news.cut_off) {
            cut_off_at_ = news.cut_off ? now() : instant::max();
            rest_until_ = std::min(rest_until_, cut_off_at_); // The observer's alerts wait for it.
          }
          advance();
        },
        [this](const inbound<wire::probe>&) {
          alarmed_at_ = std::min(alarmed_at_, now());
          advance();
        },
        [this](const inbound<wire::ack>& in) {
          // One that has moved on votes here no more, and may be about to tell us that we are out.
          if (call_ && !in.body().stranger && in.head().at <= config().at())
            call_->record(in.body().echo.nonce);
          advance();
        },
        on_wake([this] { advance(); }),
    };
  }

private:
  const configuration& config() const { return *place_.config; }

  /// A change may be overdue from overload, which calls by all to all would keep up. So those who
  /// reach all their subjects leave it to the others: a side with no quorum has an edge that leads
  /// out of it, and that observer will raise the alarm.
  instant first_cause() const {
    return std::min({reach_.misses_some ? overdue_at_ : instant::max(), cut_off_at_, alarmed_at_});
  }

  void advance() {
    if (call_ && now() - call_->next_step() > times().pause_threshold())
      call_.reset(); // We were paused, so silence proves nothing.
    if (call_ && (call_->has_quorum() || call_->is_over(now())))
      conclude();
    if (!call_) {
      auto needs_cause = missed_ == 0 && !config().is_centralized();
      auto start = std::max(rest_until_, needs_cause ? first_cause() : now());
      if (start > now())
        return wake_at(start == instant::max() ? std::nullopt : std::optional{start});
      call_.emplace(config().voter_count(), static_cast<std::uint32_t>(platform().random()),
                    times(), now());
      call_->record(call_->nonce_of(place_.voter));
    }
    if (call_->has_quorum()) // The older of two needs nobody.
      return wake_at(now());
    for (auto i : call_->advance(now()))
      packets().probe(config().voters()[i], call_->nonce_of(i),
                      missed_ == 2 ? wire::probe_purpose::alarm : wire::probe_purpose::roll_call);
    wake_at(call_->next_step());
  }

  /// Applications hear of a lost quorum only after two calls in a row have missed it.
  void conclude() {
    const quorum_report report{config().id(), call_->has_quorum(), call_->present()};
    auto was_lost = missed_ == 2;
    alarmed_at_ = instant::max();
    if (report.reachable && overdue_at_ <= now())
      overdue_at_ = now() + times().longest_wait();
    missed_ = report.reachable ? 0 : std::min(missed_ + 1, 2);
    tell(observer_, report);
    if (was_lost != (missed_ == 2))
      tell(listener_, report);
    rest_until_ = now() + (report.reachable ? times().roll_call() : duration{})
                  + (missed_ == 1 ? duration{}
                                  : times().poll_gap(place_.me == no_index ? 0 : config().size()));
    call_.reset();
  }

  position place_;
  receiver<quorum_report> observer_;
  receiver<quorum_report> listener_;
  reach_changed reach_;
  instant overdue_at_ = instant::max();
  instant cut_off_at_ = instant::max();
  instant alarmed_at_ = instant::max();
  instant rest_until_{};
  std::optional<roll_call> call_;
  int missed_ = 0;
};

} // namespace

quorum_watch spawn_quorum_watch(caf::actor_system& system, const context_ptr& shared,
                                position place, receiver<quorum_report> observer,
                                receiver<quorum_report> listener) {
  return spawn_state<quorum_watch_state>(system, shared, std::move(place), std::move(observer),
                                         std::move(listener));
}

} // namespace rapid::detail
