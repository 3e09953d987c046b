#pragma once

#include <chrono>
#include <functional>

#include "rapid/member.hpp"

namespace rapid {

/// How one probe of a subject went. Later releases add fields at the end.
struct probe_result {
  /// Whether any of its three tries was answered in time.
  bool answered = false;
  /// Whether the first was.
  bool first_try = false;
  /// From the first try until the answer, or until the probe was given up.
  std::chrono::nanoseconds round_trip{};
  /// The time between probes.
  std::chrono::nanoseconds interval{};
  /// Earlier failures should no longer count: the edge has been plainly healthy since, or the
  /// fault was the observer's own.
  bool afresh = false;
  /// Who was probed.
  member subject{};
};

/// Says after each probe whether the subject is faulty. Each edge gets a copy of its own.
///
/// `true` raises this observer's alert. After a failed probe, the alert stands until five answers
/// in a row have been prompt. After an answered one, it stands until the policy says `false`.
using verdict_policy = std::function<bool(const probe_result&)>;

/// The paper's verdict, and the default: `failures` of the `last` probes have failed.
/// @pre 1 <= failures <= last <= 64
verdict_policy window_policy(int failures = 4, int last = 10);

/// The phi-accrual verdict: by the gaps between the last 100 answers, the chance of a silence this
/// long is below 10^-threshold.
verdict_policy phi_policy(double threshold = 8);

} // namespace rapid
