#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "rapid/caf.hpp"
#include "rapid/view.hpp"

namespace rapid {

/// Asks what this process sees of the protocol's work.
struct get_diagnostics {};

/// For people and dashboards. Unlike a view, it differs from member to member, so base no decision
/// on it. Later releases add fields at the end of each struct.
struct diagnostics {
  /// A member that this process probes.
  struct edge {
    /// Who that is.
    member subject;
    /// Of the latest answer, if there has been one.
    std::optional<std::chrono::nanoseconds> round_trip;
    /// Whether the latest probe failed.
    bool silent = false;
    /// Whether the edge's verdict is against the subject.
    bool faulty = false;
  };

  /// What has been said about one member or joiner, as far as it has reached this process.
  struct alert {
    /// Whom it is about.
    member subject;
    /// The epoch in which it was said.
    std::uint64_t epoch = 0;
    /// The observers and servers that report the member, or vouch for the joiner.
    std::vector<member> reporters;
    /// L, for a cluster of this size.
    std::uint32_t low_mark = 0;
    /// H, likewise.
    std::uint32_t high_mark = 0;
    /// Whether the subject wants to join.
    bool joining = false;
    /// Whether it has asked to leave.
    bool leaving = false;
    /// Whether it says that it is sick.
    bool sick = false;
  };

  /// The members that probe this one.
  std::vector<member> observers;
  /// Those that it probes.
  std::vector<edge> subjects;
  /// The alerts of the current view.
  std::vector<alert> pending;
  /// The last alerts about the 256 members that were removed last, since the first such request.
  std::vector<alert> removals;
  /// The ensemble, if there is one.
  std::vector<member> servers;
  /// While there is no quorum: the members, or the servers, that did not answer the last roll call.
  std::vector<member> silent{};
};

} // namespace rapid

RAPID_DETAIL_MESSAGE(23, rapid::get_diagnostics)
RAPID_DETAIL_MESSAGE(24, rapid::diagnostics)
