#include "actors/detection/cut_detector.hpp"

#include "actors/runtime/actor_state.hpp"
#include "consensus/detection/alert_table.hpp"
#include "consensus/detection/cut_detection.hpp"

namespace rapid::detail {
namespace {

bool same_proposal(const proposal& x, const proposal& y) {
  if (!x.change || !y.change)
    return x.change == y.change;
  // A restarted member goes either way, but only a report of it counts among the failures.
  return x.change->digest() == y.change->digest() && x.failure_digest == y.failure_digest
         && std::ranges::equal(x.absent.bytes(), y.absent.bytes());
}

std::string summary_of(const proposal& x) {
  if (!x.change)
    return "nothing to propose";
  return "proposal " + to_string(x.change->digest()).substr(0, 8) + ": "
         + std::to_string(x.change->joins().size()) + " join, "
         + std::to_string(x.change->removals().size()) + " go, " + std::to_string(x.absent.size())
         + " cannot vote";
}

class cut_detector_state : public actor_state<cut_detector> {
public:
  static constexpr const char* name = "rapid.cut_detector";

  cut_detector_state(birth start, configuration_ptr config, cut_detector_outlets outlets)
      : actor_state(std::move(start)), config_(std::move(config)), outlets_(std::move(outlets)),
        detection_(config_, times()) {}

  behavior make_behavior() {
    return {
        [this](const alerts_changed& news) {
          std::vector<member_id> newly_accused;
          for (const auto& about : news.latest)
            if (detection_.record(about, now()))
              newly_accused.push_back(subject_of(about, *config_).id());
          if (!newly_accused.empty())
            tell(outlets_.observer, suspicion{config_->id(), newly_accused, last_.reinforce});
          // A review is costly in a storm of alerts, and can find no new cut before they settle.
          if (last_.standing.change || detection_.has_lone_joiner() || now() >= next_review_)
            review();
          else
            wake_at(next_review_);
        },
        [this](const seat_wanted& news) {
          detection_.seat(news.by);
          review();
        },
        on_wake([this] { review(); }),
    };
  }

private:
  void review() {
    next_review_ = now() + times().settle(0);
    auto found = detection_.review(now());
    if (!found.recheck.empty() || found.reinforce != last_.reinforce)
      tell(outlets_.observer, suspicion{config_->id(), found.recheck, found.reinforce});
    if (found.due != last_.due)
      tell(outlets_.watch, need_changed{found.due});
    if (!same_proposal(found.standing, last_.standing)) {
      count(counter::deadline_promotions, found.standing.promoted);
      log().debug(summary_of(found.standing));
      tell(outlets_.voter, cut_changed{found.standing});
    }
    wake_at(found.review_at);
    last_ = std::move(found);
  }

  configuration_ptr config_;
  cut_detector_outlets outlets_;
  cut_detection detection_;
  cut_detection::finding last_;
  instant next_review_{};
};

} // namespace

cut_detector spawn_cut_detector(caf::actor_system& system, const context_ptr& shared,
                                configuration_ptr config, cut_detector_outlets outlets) {
  return spawn_state<cut_detector_state>(system, shared, std::move(config), std::move(outlets));
}

} // namespace rapid::detail
