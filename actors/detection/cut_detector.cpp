#include "actors/detection/cut_detector.hpp"

#include "actors/runtime/actor_state.hpp"
#include "consensus/alert_table.hpp"
#include "consensus/cut_detection.hpp"

namespace rapid::detail {
namespace {

bool same_proposal(const proposal& x, const proposal& y) {
  if (!x.step || !y.step)
    return x.step == y.step;
  return x.step->digest() == y.step->digest()
         && std::ranges::equal(x.absent.bytes(), y.absent.bytes());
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
          review(std::move(newly_accused));
        },
        on_wake([this] { review({}); }),
    };
  }

private:
  void review(std::vector<member_id> to_probe) {
    auto found = detection_.review(now());
    to_probe.insert(to_probe.end(), found.recheck.begin(), found.recheck.end());
    if (!to_probe.empty() || found.reinforce != last_.reinforce)
      tell(outlets_.observer, suspicion{config_->id(), std::move(to_probe), found.reinforce});
    if (found.due != last_.due)
      tell(outlets_.watch, need_changed{found.due});
    if (!same_proposal(found.standing, last_.standing)) {
      count(counter::deadline_promotions, found.standing.promoted);
      tell(outlets_.voter, cut_changed{found.standing});
    }
    wake_at(found.review_at);
    last_ = std::move(found);
  }

  configuration_ptr config_;
  cut_detector_outlets outlets_;
  cut_detection detection_;
  cut_detection::finding last_;
};

} // namespace

cut_detector spawn_cut_detector(caf::actor_system& system, const context_ptr& shared,
                                configuration_ptr config, cut_detector_outlets outlets) {
  return spawn_state<cut_detector_state>(system, shared, std::move(config), std::move(outlets));
}

} // namespace rapid::detail
