#pragma once

#include "consensus/detection/edge_verdict.hpp"
#include "consensus/detection/proposal.hpp"
#include "consensus/detection/turn_schedule.hpp"
#include "consensus/protocol/events.hpp"

namespace rapid::detail {

// -- between an observer and its edges -----------------------------------------------------------

struct edge_assignment {
  member subject;
  instant first_probe;
  std::uint32_t generation = 0;
  turn own_turn{};
};

struct probe_now {};

/// Another observer misses the subject.
struct watch_closely {};

/// Probe every interval for a while, since probes are what starts a repair.
struct rouse_edge {};

/// From an edge that was taking turns: the other observers may not know yet.
struct subject_missed {
  member_id subject;
};

struct reinforce_edge {
  bool on = false;
};

/// Drop all evidence, and mark later reports with `generation`.
struct forget_edge {
  std::uint32_t generation = 0;
};

struct edge_report {
  member_id subject;
  edge_health health;
  std::uint32_t generation = 0;
};

/// Asks other members to pass a probe on.
struct probe_indirectly {
  member_id subject;
  std::uint32_t nonce = 0;
};

// -- to and from an observer ---------------------------------------------------------------------

/// Whom to observe, in which configuration.
struct observe {
  position place;
  std::vector<member_index> subjects{};
};

/// What the alerts of others mean for this process's edges.
struct suspicion {
  config_id in;
  /// Subjects to probe at once.
  std::vector<member_id> probe;
  /// All the subjects to reinforce, from now on.
  std::vector<member_id> reinforce;
  /// Whether more subjects may be failing that nobody has missed yet.
  bool sweep = false;
};

/// A change has been due for a while with no new alert, so some alerts or votes may have been lost.
struct change_stalled {
  config_id in;
};

/// The subjects whose latest probe failed.
struct silence_changed {
  std::vector<member_id> silent;
};

/// Whether the observer thinks that the fault may be its own.
struct doubt_changed {
  bool in_doubt = false;
};

/// Whether any of the observer's edges is dead, and whether so many are silent that it wants a roll
/// call.
struct reach_changed {
  bool misses_some = false;
  bool cut_off = false;

  bool operator==(const reach_changed&) const = default;
};

// -- to and from the alert gossip ----------------------------------------------------------------

/// This process's own report: that a member is faulty, or that a joiner is fit to join.
struct own_alert {
  member subject;
  bool raised = false;
};

/// This process will probably report that member soon.
struct own_warning {
  member subject;
};

/// What this member asks for itself.
struct own_requests {
  tag_map tags;
  bool leave = false;
  bool sick = false;
};

struct own_merge_step {
  merge_step asked{};
};

struct alerts_changed {
  std::vector<alert> latest;
  /// No more will come for a while, so there is nothing to wait for.
  bool is_settled = false;
};

// -- to and from the cut -------------------------------------------------------------------------

/// The server that should take a seat with the next change, if any.
struct seat_wanted {
  std::optional<seating> by{};
};

/// The proposal as it stands now. Its change is null if there is none.
struct cut_changed {
  proposal standing;
};

/// Whether the configuration needs a change.
struct need_changed {
  bool due = false;
};

} // namespace rapid::detail
