#pragma once

#include "apps/sim/simulated_cluster.hpp"

namespace rapid::sim {

/// A stretch of simulated time. One that has not ended yet ends at `instant::max()`.
struct period {
  instant from;
  instant to = instant::max();

  bool overlaps(const period& other) const { return from <= other.to && other.from <= to; }
};

/// Makes the faults that last a while, and remembers them. The soak's checks ask it which removals
/// and lost quorums the faults can explain. Crashes and leaves are remembered by each `node`.
class fault_record {
public:
  explicit fault_record(simulated_cluster& cluster) : cluster_(cluster) {}

  /// Each of these ends by itself after `length`, or at `end_all`.
  void impair(link_fault fault, duration length);
  void pause(std::size_t host, duration length);
  void slow_down(std::size_t host, duration lag, duration length);

  /// For a fault that somebody else makes, and that spares probes. It lasts until `end_all`.
  void note_other_fault() { others_.push_back({now()}); }

  /// Likewise, for a pause of all processes at once. It ends now.
  void note_suspension(instant since) { suspensions_.push_back({since, now()}); }

  void end_all();

  /// `when`, begun earlier by the time for which all were suspended in it. Evidence does not age
  /// while its holder stands still.
  period with_suspensions(period when) const;

  /// Whether `observer` had any cause in that time to find `subject` slow or silent, other than a
  /// fault of the subject's own machine.
  bool could_miss(std::size_t observer, std::size_t subject, period when) const;

  /// Whether the host was slow, or paused for longer than `survivable`.
  bool was_unresponsive(std::size_t host, period when, duration survivable) const;

  bool was_disturbed(period when) const;

  /// Whether a firewall refused packets, or blocked only one of UDP and TCP.
  bool was_misleading(period when) const;

private:
  struct on_links {
    link_fault fault;
    period when;
  };
  struct on_host {
    std::size_t host = 0;
    period when;
  };

  instant now() const { return cluster_.time.now(); }

  simulated_cluster& cluster_;
  std::vector<on_links> links_;
  std::vector<on_host> pauses_;
  std::vector<on_host> slowdowns_;
  std::vector<period> suspensions_;
  std::vector<period> others_;
};

} // namespace rapid::sim
