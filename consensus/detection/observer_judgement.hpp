#pragma once

#include <map>
#include <set>
#include <vector>

#include "consensus/detection/edge_verdict.hpp"
#include "consensus/protocol/timing.hpp"
#include "rapid/ids.hpp"

namespace rapid::detail {

/// Looks at all of one observer's edges together, to tell a fault of a subject from its own.
class observer_judgement {
public:
  explicit observer_judgement(timing times) : times_(times) {}

  /// For a new configuration. Keeps what is known of the edges that stay. `may_be_alone` holds
  /// where the cluster can outlive all the subjects: for the older of two, and with an ensemble.
  void set_subjects(const std::vector<member_id>& subjects, bool may_be_alone);

  /// Likewise, within a configuration.
  void change_subjects(const std::vector<member_id>& subjects);

  /// Returns true if this ended a time in which the observer heard nobody. What the edges saw
  /// meanwhile says nothing about their subjects: it is forgotten here, and they must forget it
  /// too.
  bool record(const member_id& subject, edge_health health);

  /// How a roll call ended. Returns true if a quorum is back in reach, and then all is forgotten
  /// likewise.
  bool record_roll_call(bool quorum_answered);

  /// Brings `accused` and `in_doubt` up to date.
  void review(instant now);

  /// The subjects that deserve an alert.
  const std::set<member_id>& accused() const noexcept { return accused_; }

  /// Whether most edges are shaky, so that the fault is probably here. Then only dead edges count.
  bool in_doubt() const noexcept { return in_doubt_; }

  /// With two or three edges, one that looks well by chance is enough to end a doubt, and to blame
  /// another's subject for loss that is everywhere. Such an observer doubts itself for longer, and
  /// must probe all its edges while one is shaky.
  bool has_few_edges() const noexcept { return edges_.size() == 2 || edges_.size() == 3; }

  /// Whether hints and warnings are worth the others' while. This observer's own fault shows here
  /// first.
  bool trusts_its_watches() const {
    return !in_doubt_ && 2 * count(&edge_health::missed) <= edges_.size();
  }

  /// Whether any edge is dead.
  bool misses_some() const { return count(&edge_health::dead) > 0; }

  /// Whether a third of the edges or more are silent. This may be the small side of a partition,
  /// whose alerts can get out even if nothing gets in. So the observer raises no more until a
  /// quorum answers its roll call, and withdraws them all if none does.
  bool cut_off() const {
    return !edges_.empty() && 3 * count(&edge_health::silent) >= edges_.size();
  }

private:
  std::size_t count(bool edge_health::*property) const;
  void forget();
  bool deaf() const { return !may_be_alone_ && count(&edge_health::answering) == 0; }

  timing times_;
  std::map<member_id, edge_health> edges_;
  std::set<member_id> accused_;
  instant doubt_until_{};
  enum class quorum { unknown, answered, missed } quorum_ = quorum::unknown;
  bool in_doubt_ = false;
  bool may_be_alone_ = false;
};

} // namespace rapid::detail
