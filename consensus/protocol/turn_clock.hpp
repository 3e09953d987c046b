#pragma once

#include "consensus/protocol/settings.hpp"
#include "consensus/protocol/wire.hpp"

namespace rapid::detail {

/// A member's observers take turns by its clock. That goes round once in K probe intervals, each of
/// which is one observer's turn. Every answer to an edge's probe carries a reading.
inline duration turn_cycle(const settings& options) {
  return options.times.probe_interval * options.rules.k;
}

/// The id sets the clock, so that members on one machine are not all probed at the same moment.
inline std::uint32_t read_turn_clock(const settings& options, const member_id& self, instant now) {
  auto cycle = static_cast<std::uint64_t>(turn_cycle(options).count());
  auto elapsed = static_cast<std::uint64_t>(now.time_since_epoch().count());
  return 1
         + static_cast<std::uint32_t>((elapsed + self.high % cycle) % cycle * wire::max_turn_clock
                                      / cycle);
}

} // namespace rapid::detail
