#pragma once

#include <map>
#include <optional>

#include "consensus/detection/cut_tally.hpp"
#include "consensus/detection/proposal.hpp"
#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// Decides when a cut is ready to propose: once nothing is unstable and the alerts have settled,
/// and in any case within a bounded time.
class cut_detection {
public:
  struct finding {
    /// What this member would propose now. Its `change` is null if there is nothing, or not yet.
    proposal standing;
    /// Whether the configuration needs a change, ready or not.
    bool due = false;
    /// Members that have been unstable for so long that their observers should reinforce.
    std::vector<member_id> reinforce;
    /// Members that the deadline is about to promote.
    std::vector<member_id> recheck;
    /// When time alone could change this finding.
    std::optional<instant> review_at;
  };

  cut_detection(configuration_ptr config, timing times);

  enum class novelty { none, first_report, warning };

  /// Takes a subject's latest alert, and says what it means for the observers.
  novelty record(const alert& latest, instant now);

  /// Ends the wait for more alerts.
  void settle_now() { last_news_ = long_ago + times_.probe_interval; }

  /// The server that should take a seat with the next change, if any.
  void seat(std::optional<seating> next) { new_server_ = std::move(next); }

  finding review(instant now);

  /// Whether all alerts so far are about one joiner.
  bool has_lone_joiner() const noexcept { return lone_joiner_.has_value(); }

private:
  struct subject_progress {
    instant since;
    std::optional<instant> stable_since;
    bool rechecked = false;
  };
  /// An alert about a member as it was received, and when each of its reports last changed.
  struct heard_alert {
    alert latest;
    std::vector<instant> changed_at;
  };

  using subject_times = std::map<member_id, subject_progress>;

  /// Whether `when` has come. If not, the next review is no later.
  static bool reached(instant when, instant now, finding& result);

  /// Carries the candidates' times over, and returns how many are still unstable.
  std::size_t track(const std::vector<candidate>& candidates, bool members, subject_times& times,
                    instant now, finding& result) const;
  /// Gives the tally the alert without the reports that have lapsed.
  void count_unlapsed(const heard_alert& heard, instant now);

  instant quiet_at(const cut& tally) const;
  proposal propose(const cut& tally, instant failing_by) const;

  configuration_ptr config_;
  timing times_;
  cut_tally tally_;
  subject_times failing_;
  subject_times joining_;
  std::map<member_index, heard_alert> heard_;
  instant next_lapse_ = instant::max();
  std::map<member_id, instant> first_reported_;
  instant last_news_ = long_ago;
  std::optional<member_id> lone_joiner_;
  std::optional<instant> last_withdrawal_;
  std::optional<instant> ready_since_;
  std::optional<seating> new_server_;
};

} // namespace rapid::detail
