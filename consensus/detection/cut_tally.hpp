#pragma once

#include <map>

#include "consensus/protocol/alert.hpp"
#include "consensus/protocol/quorum.hpp"
#include "topology/configuration.hpp"

namespace rapid::detail {

/// A subject whose tally has reached L. It is stable if the tally has also reached H.
struct candidate {
  member who;
  bool stable = false;
  bool operator==(const candidate&) const = default;
};

/// What the alerts add up to, with time left aside.
struct cut {
  /// Members that L observers outside this list report, most reported first.
  std::vector<candidate> failing;
  /// By id.
  std::vector<candidate> joining;
  std::vector<member> leaving;
  /// With their new tags.
  std::vector<member> updating;
  /// Members that somebody outside `failing` reports, but too few.
  std::vector<member_id> noise;
  std::optional<merge_step> merge;
  /// The sick members, unless so many are sick or gone that the check itself is in doubt.
  std::vector<member> sick{};
  /// Whether anybody is sick.
  bool any_sick = false;
  /// Whether any of `failing` is there because servers report it, and not its observers.
  bool by_servers = false;
};

/// The paper's multi-process cut detection, with two tallies a subject. Towards H count all reports
/// and the implicit ones of failing observers. Towards L count only reports from observers that are
/// not failing themselves, so that the faulty cannot drag a healthy member along.
class cut_tally {
public:
  explicit cut_tally(configuration_ptr config) : config_(std::move(config)) {}

  /// Replaces the subject's alert with a later one, which an `alert_table` has checked.
  void record(const alert& latest);

  cut assess() const;

private:
  struct entry {
    alert latest;
    std::vector<member_index> observers;

    /// Those of observers, not of servers.
    std::size_t reports() const { return reports_from_outside(*this, member_set{}); }
  };

  bool is_reported_by_most_servers(const entry& subject) const;

  /// The members that most servers have lost, along with all but fewer than L of their observers.
  member_set lost_with_their_observers() const;

  void keep_the_sick_if_many(cut& result) const;
  void discount_reports_of_the_sick(cut& result, member_set failing) const;

  std::vector<const entry*> settle_failing(member_set& failing) const;
  watermarks watermarks_of(const entry& subject) const;
  static std::size_t reports_from_outside(const entry& subject, const member_set& failing);
  static std::size_t implicit_reports(const entry& subject, const member_set& failing,
                                      member_index also = no_index);

  configuration_ptr config_;
  std::map<member_id, entry> entries_;
};

} // namespace rapid::detail
