#pragma once

#include "consensus/detection/alert_table.hpp"
#include "consensus/detection/cut_detection.hpp"
#include "consensus/detection/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// Multi-process cut detection for one configuration (paper, section 4.2). `cut_tally` adds up the
/// alerts and `cut_detection` adds time; this machine decides when to ask them, and tells the other
/// roles what has changed: the proposal, whether a change is due, and whom to probe or reinforce.
///
/// Invariant: the configuration permits every proposal.
class cut_watch : public machine {
public:
  cut_watch(environment given, configuration_ptr config)
      : machine(std::move(given)), config_(std::move(config)), detection_(config_, times()) {}

  void on(const alerts_changed& news) {
    stalls_at_ = now() + times().rouse_after();
    suspicion next{config_->id(), {}, reinforced_};
    for (const auto& about : news.latest) {
      auto found = detection_.record(about, now());
      if (found != cut_detection::novelty::none)
        next.probe.push_back(subject_of(about, *config_).id());
      next.sweep = next.sweep || found == cut_detection::novelty::warning;
    }
    if (!next.probe.empty())
      tell(std::move(next));
    if (news.is_settled)
      detection_.settle_now();
    // A review is costly in a storm of alerts, and can find no new cut before they settle.
    if (is<proposing>(phase_) || detection_.has_lone_joiner() || now() >= next_review_)
      review();
    else
      wake_at(next_review_);
  }

  void on(const seat_wanted& news) {
    detection_.seat(news.by);
    review();
  }

  void on(const wake&) { review(); }

private:
  /// No change is needed.
  struct quiet {};
  /// One is, but subjects are unstable or alerts still come.
  struct settling {};
  struct proposing {
    proposal standing;
  };

  void review() {
    next_review_ = now() + times().settle(0);
    auto found = detection_.review(now());
    if (!found.recheck.empty() || found.reinforce != reinforced_)
      tell(suspicion{config_->id(), found.recheck, found.reinforce});
    reinforced_ = std::move(found.reinforce);
    if (found.due == is<quiet>(phase_))
      tell(need_changed{found.due});
    if (!is_standing(found.standing))
      announce(found.standing);
    if (found.standing.change)
      phase_ = proposing{std::move(found.standing)};
    else if (found.due)
      phase_ = settling{};
    else
      phase_ = quiet{};
    wake_at(found.review_at);
    if (found.due)
      report_a_stall();
  }

  void report_a_stall() {
    if (now() >= stalls_at_) {
      stalls_at_ = now() + times().probe_interval;
      tell(change_stalled{config_->id()});
    }
    wake_at(stalls_at_);
  }

  /// Equal changes are not enough. A restarted member is removed whether or not it is reported, but
  /// only a reported one counts in the digest of the failures.
  bool is_standing(const proposal& found) const {
    if (!is<proposing>(phase_) || !found.change)
      return !is<proposing>(phase_) && !found.change;
    const auto& last = std::get<proposing>(phase_).standing;
    return last.change->digest() == found.change->digest()
           && last.failure_digest == found.failure_digest
           && std::ranges::equal(last.absent.bytes(), found.absent.bytes());
  }

  void announce(const proposal& found) {
    RAPID_INVARIANT(!found.change || config_->permits(*found.change));
    count(counter::deadline_promotions, found.promoted);
    log(severity::debug, !found.change
                             ? "nothing to propose"
                             : "proposal " + to_string(found.change->digest()).substr(0, 8) + ": "
                                   + std::to_string(found.change->joins().size()) + " join, "
                                   + std::to_string(found.change->removals().size()) + " go, "
                                   + std::to_string(found.absent.size()) + " cannot vote");
    tell(cut_changed{found});
  }

  configuration_ptr config_;
  cut_detection detection_;
  std::variant<quiet, settling, proposing> phase_;
  std::vector<member_id> reinforced_;
  instant next_review_{};
  instant stalls_at_ = instant::max();
};

} // namespace rapid::detail
