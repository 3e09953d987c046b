#pragma once

#include <cstdint>

#include "rapid/verdict_policy.hpp"

namespace rapid::detail {

enum class probe_outcome { first_try, retried, failed };

/// What an observer knows of one edge.
struct edge_health {
  /// The edge deserves an alert.
  bool faulty = false;
  /// Nothing at all has come back for long, or there is evidence of a crash.
  bool dead = false;
  /// Probes often need more than one try.
  bool shaky = false;
  /// The latest probe was answered.
  bool answering = false;
  /// The latest probe failed. On a new edge, neither holds.
  bool silent = false;
  /// The policy finds the subject faulty although it answers.
  bool unfit = false;

  /// A close watch has missed the subject, and has gone on missing it for so long that a verdict is
  /// likely.
  bool missed = false;
  bool failing = false;

  bool operator==(const edge_health&) const = default;
};

/// One edge's verdict, by its policy, a close watch or crash evidence, and the way back from it.
class edge_verdict {
public:
  static constexpr int window = 10;

  static constexpr int misses_for_shaky = 3;
  static constexpr int failures_for_dead = 8;
  static constexpr int answers_for_healthy = 5;

  explicit edge_verdict(verdict_policy policy = window_policy()) : policy_(std::move(policy)) {}

  /// The outcome of a regular probe, which the policy then judges.
  void record(probe_outcome outcome, std::chrono::nanoseconds round_trip = {});

  /// What a policy makes of the latest probe.
  void judge(bool faulty);

  /// A monitor's own verdict, which stands until it gives another.
  void object(bool on) { objection_ = on; }

  /// Drops all that probes have shown.
  void forget();

  /// The outcome of an extra probe. These come in bursts, so they can clear an edge but stay out
  /// of the window.
  void record_extra(bool answered_promptly);

  /// There is evidence of a crash.
  void record_crash();

  /// A close watch has found the subject silent, or most tries lost.
  void record_failed_watch();

  /// Whether the whole window was answered at the first try, and nobody else has doubts.
  bool is_spotless() const noexcept {
    return answering_ && misses_ == 0 && !faulty_ && !reinforcing_;
  }

  /// While enough others report the subject, one failed probe is enough.
  void reinforce(bool on);

  /// Whether the edge is faulty only through reinforcement.
  bool reinforced() const noexcept { return reinforced_; }

  edge_health health() const noexcept;

private:
  void count_answer(bool prompt);
  void clear();

  verdict_policy policy_;
  std::uint32_t misses_ = 0; // One bit a probe whose first try got no answer, the latest lowest.
  int failures_in_a_row_ = 0;
  int answers_in_a_row_ = 0; // Prompt ones.
  int passes_in_a_row_ = 0;  // Regular probes that were answered, however late.
  bool answering_ = false;
  bool faulty_ = false;
  bool crashed_ = false;
  bool reinforcing_ = false;
  bool reinforced_ = false;
  bool unfit_ = false;
  bool objection_ = false;
  bool afresh_ = false;
};

} // namespace rapid::detail
