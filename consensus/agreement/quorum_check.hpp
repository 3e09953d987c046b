#pragma once

#include "consensus/agreement/events.hpp"
#include "consensus/mechanisms/roll_call.hpp"
#include "consensus/protocol/machine.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

/// Tells whether a quorum of one configuration can be reached; the paper has no such role. It calls
/// the roll only for a cause: a change is overdue and a subject is dead, many subjects are silent,
/// or another member has lost its quorum. So it costs nothing when all is well. An ensemble is
/// called all the time instead, which also tells a member of views that it has missed.
///
/// Invariant: the quorum counts as lost only after two whole calls in a row have missed it. In a
/// small cluster the second has many more tries, or lost packets alone would often cause that.
class quorum_check : public machine {
public:
  quorum_check(environment given, position place)
      : machine(std::move(given)), place_(std::move(place)) {}

  void on(const started&) {
    if (!mode().polls_voters)
      return;
    auto spread = times().roll_call() + times().poll_gap(config().size());
    phase_ = resting{now() + random_source{random()}.within(spread)};
    advance();
  }

  void on(const need_changed& news) {
    tell_overdue_at_ = news.due ? now() + times().overdue_after() : instant::max();
    if (std::exchange(has_told_overdue_, false))
      tell(overdue_changed{config().id(), false});
    overdue_at_ = news.due ? now() + times().longest_wait() : instant::max();
    advance();
  }

  void on(const reach_changed& news) {
    if (std::exchange(reach_, news).cut_off != news.cut_off) {
      cut_off_at_ = news.cut_off ? now() : instant::max();
      if (auto* rest = std::get_if<resting>(&phase_))
        rest->until =
            std::min(rest->until, cut_off_at_); // The observer's alerts wait for the call.
    }
    advance();
  }

  /// An alarm from a member that has lost its quorum.
  void on(const inbound<wire::probe>&) {
    alarmed_at_ = std::min(alarmed_at_, now());
    advance();
  }

  void on(const inbound<wire::ack>& in) {
    if (auto* call = std::get_if<roll_call>(&phase_))
      call->record(in);
    advance();
  }

  void on(const refusal& sign) {
    if (auto* call = std::get_if<roll_call>(&phase_))
      call->record(sign);
  }

  void on(const wake&) { advance(); }

private:
  struct resting {
    instant until{};
  };

  enum class quorum { reached, missed_once, lost };

  const configuration& config() const { return *place_.config; }

  /// A change may be overdue because of overload, which calls by all to all would make worse. So
  /// only members with a dead subject call for that cause. A side with no quorum always has one,
  /// since some edge leads out of it.
  instant first_cause() const {
    return std::min({reach_.misses_some ? overdue_at_ : instant::max(), cut_off_at_, alarmed_at_});
  }

  int passes() const {
    constexpr int probes_a_call = 128;
    auto many = std::clamp(probes_a_call / static_cast<int>(config().voter_count()),
                           roll_call::usual_passes, 32);
    return quorum_ == quorum::reached ? roll_call::usual_passes : many;
  }

  void advance() {
    if (now() >= tell_overdue_at_) {
      tell_overdue_at_ = instant::max();
      has_told_overdue_ = true;
      tell(overdue_changed{config().id(), true});
    }
    wake_at(tell_overdue_at_);
    if (const auto* call = std::get_if<roll_call>(&phase_)) {
      if (now() - call->next_step() > times().pause_threshold())
        phase_ = resting{}; // We were paused, so the silence proves nothing.
      else if (call->is_over(now()))
        conclude(*call);
    }
    if (const auto* rest = std::get_if<resting>(&phase_)) {
      auto needs_cause = quorum_ == quorum::reached && !mode().polls_voters;
      if (auto start = std::max(rest->until, needs_cause ? first_cause() : now()); start > now())
        return wake_at(start);
      phase_ = roll_call{place_.config,  place_.voter, roll_call::counts::not_later,
                         random_nonce(), times(),      now(),
                         passes()};
    }
    auto& call = std::get<roll_call>(phase_);
    if (call.has_quorum()) // The older of two needs nobody else.
      return wake_at(now());
    using purpose = wire::probe_purpose;
    emit(call.advance(quorum_ == quorum::lost ? purpose::alarm : purpose::roll_call, now()));
  }

  quorum_report report_of(const roll_call& call) const {
    const auto& present = call.present();
    quorum_report report{config().id(), call.has_quorum(), present.size()};
    if (report.reachable)
      return report;
    for (member_index i = 0; i < present.universe(); ++i)
      if (!present.contains(i))
        report.silent.push_back(i);
    auto either_call = present;
    either_call.merge(0, present_before_.bytes());
    report.is_steady = !is_classic_quorum(either_call);
    report.is_hopeless =
        std::ranges::all_of(report.silent, [&](auto i) { return call.is_gone(i); });
    return report;
  }

  void conclude(const roll_call& call) {
    RAPID_INVARIANT(call.is_over(now()));
    auto report = report_of(call);
    present_before_ = call.present();
    auto before = quorum_;
    if (report.reachable)
      quorum_ = quorum::reached;
    else
      quorum_ = before == quorum::reached ? quorum::missed_once : quorum::lost;
    alarmed_at_ = instant::max();
    if (report.reachable && overdue_at_ <= now())
      overdue_at_ = now() + times().longest_wait();
    tell(report);
    if ((before == quorum::lost || quorum_ == quorum::lost) && report != told_)
      tell(quorum_changed{told_ = report});
    auto rest = report.reachable ? times().roll_call() : duration{};
    if (quorum_ != quorum::missed_once && !place_.is_server())
      rest += times().poll_gap(config().size());
    phase_ = resting{now() + rest};
  }

  position place_;
  std::variant<resting, roll_call> phase_ = resting{};
  quorum quorum_ = quorum::reached;
  member_set present_before_;
  quorum_report told_;
  reach_changed reach_;
  instant tell_overdue_at_ = instant::max();
  bool has_told_overdue_ = false;
  instant overdue_at_ = instant::max();
  instant cut_off_at_ = instant::max();
  instant alarmed_at_ = instant::max();
};

} // namespace rapid::detail
