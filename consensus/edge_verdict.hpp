#pragma once

#include <cstdint>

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

  bool operator==(const edge_health&) const = default;
};

/// The paper's verdict, 4 failures among the last 10 probes, and the way back from it.
class edge_verdict {
public:
  static constexpr int window = 10;
  static constexpr int failures_for_faulty = 4;
  static constexpr int misses_for_shaky = 3;
  static constexpr int failures_for_dead = 8;
  static constexpr int answers_for_healthy = 5;

  /// The outcome of a regular probe.
  void record(probe_outcome outcome);

  /// The outcome of an extra probe. These come in bursts, so they can clear an edge but stay out
  /// of the window.
  void record_extra(bool answered_promptly);

  /// There is evidence of a crash.
  void record_crash();

  /// While enough others report the subject, one failed probe is enough.
  void reinforce(bool on);

  /// Whether the edge is faulty only through reinforcement.
  bool reinforced() const noexcept { return reinforced_; }

  edge_health health() const noexcept;

private:
  void count_answer(bool prompt);
  void clear();

  std::uint32_t failures_ = 0; // One bit a probe, the latest lowest.
  std::uint32_t misses_ = 0;   // Likewise, for probes whose first try got no answer.
  int failures_in_a_row_ = 0;
  int answers_in_a_row_ = 0; // Prompt ones.
  int passes_in_a_row_ = 0;  // Regular probes that were answered, however late.
  bool answering_ = false;
  bool faulty_ = false;
  bool crashed_ = false;
  bool reinforcing_ = false;
  bool reinforced_ = false;
};

} // namespace rapid::detail
