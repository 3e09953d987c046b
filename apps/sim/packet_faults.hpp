#pragma once

#include "apps/sim/simulated_cluster.hpp"
#include "consensus/protocol/wire.hpp"

#include <array>

namespace rapid::sim {

/// Reads packets, and drops, delays or repeats them by kind and by link. Blind loss almost never
/// makes the interleavings that consensus gets wrong.
class packet_faults {
public:
  explicit packet_faults(simulated_cluster& cluster) : cluster_(cluster) {}
  packet_faults(const packet_faults&) = delete;
  packet_faults& operator=(const packet_faults&) = delete;
  ~packet_faults() { stop(); }

  void change_plan();

  /// Holds alerts back and keeps decisions from spreading, but lets votes and ballots pass. So the
  /// fallback overtakes a fast round that may still finish.
  void stage_a_race();

  /// The next member to reach a step of Paxos, chosen at random, crashes in the middle of it.
  void crash_a_coordinator();

  void stop() { cluster_.network.set_tap(nullptr); }

private:
  enum class treatment { pass, drop, delay, lose_half, drop_across, drop_some_links, repeat };

  bool inspect(const address& from, const address& to, const std::string& bytes);
  void crash_if_coordinating(std::size_t kind, std::size_t from, std::size_t to);
  void deliver_later(const address& from, const address& to, const std::string& bytes,
                     duration most);

  simulated_cluster& cluster_;
  std::array<treatment, std::variant_size_v<detail::wire::body>> plan_{};
  std::uint64_t sides_ = 0;
  std::optional<std::size_t> fatal_kind_;
  bool delivering_ = false;
};

} // namespace rapid::sim
