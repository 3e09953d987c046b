#pragma once

#include <map>
#include <set>
#include <vector>

#include "consensus/edge_verdict.hpp"
#include "consensus/timing.hpp"
#include "rapid/ids.hpp"

namespace rapid::detail {

/// Looks at all of one observer's edges together, to tell a fault of a subject from its own.
class observer_judgement {
public:
  explicit observer_judgement(timing times) : times_(times) {}

  /// Keeps what is known of the edges that stay. `alone_a_quorum` holds for the older of two.
  void set_subjects(const std::vector<member_id>& subjects, bool alone_a_quorum);

  /// Returns true if this ended a time in which the observer heard nobody. What the edges saw
  /// meanwhile says nothing about their subjects: it is forgotten here, and they must forget it
  /// too.
  bool record(const member_id& subject, edge_health health);

  /// Brings `accused` and `in_doubt` up to date.
  void review(instant now);

  /// The subjects that deserve an alert.
  const std::set<member_id>& accused() const noexcept { return accused_; }

  /// Whether most edges are shaky, so that the fault is probably here. Then only dead edges count.
  bool in_doubt() const noexcept { return in_doubt_; }

  /// Whether half the edges or more are faulty.
  bool cut_off() const {
    return !edges_.empty() && 2 * count(&edge_health::faulty) >= edges_.size();
  }

private:
  std::size_t count(bool edge_health::*property) const;
  bool deaf() const { return !alone_a_quorum_ && count(&edge_health::answering) == 0; }

  timing times_;
  std::map<member_id, edge_health> edges_;
  std::set<member_id> accused_;
  instant doubt_until_{};
  bool in_doubt_ = false;
  bool alone_a_quorum_ = false;
};

} // namespace rapid::detail
