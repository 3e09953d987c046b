#pragma once

#include <optional>

#include "consensus/protocol/events.hpp"
#include "consensus/protocol/turn_clock.hpp"
#include "topology/invariant.hpp"

namespace rapid::detail {

/// One observer's place among those of a subject.
struct turn {
  std::uint32_t place = 0;
  std::uint32_t observers = 1;

  bool operator==(const turn&) const = default;
};

/// Servers take no turns.
inline turn turn_of(const position& observer, const member& subject) {
  if (observer.is_server())
    return {};
  auto all = observer.config->observers(subject.id());
  return {static_cast<std::uint32_t>(std::ranges::find(all, observer.me) - all.begin()),
          static_cast<std::uint32_t>(all.size())};
}

/// When it is one observer's turn to probe one subject. The subject's cycle has K turns, which go
/// round its observers in order. So it is probed once an interval, however many they are.
class turn_schedule {
public:
  explicit turn_schedule(const settings& options)
      : interval_(options.times.probe_interval), cycle_(turn_cycle(options)) {}

  void assign(turn own) {
    RAPID_INVARIANT(own.place < own.observers && own.observers <= cycle_ / interval_);
    own_ = own;
  }

  /// The subject's clock showed `reading` at about `when`.
  void set_clock(std::uint32_t reading, instant when) {
    cycle_start_ = when - cycle_ * (2 * reading - 1) / (2 * wire::max_turn_clock);
  }

  /// False until the subject has told its clock, which release 0.1.0 never does.
  bool is_known() const noexcept { return cycle_start_.has_value(); }

  /// The first turn that is at least half an interval after `last`, so that a clock that was just
  /// corrected gives no turn twice.
  instant next_after(instant last) const {
    RAPID_INVARIANT(is_known());
    auto origin = cycle_start_.value_or(last) - cycle_;
    auto count = std::max<duration::rep>((last + interval_ / 2 - origin) / interval_ + 1, 0);
    while (count % (cycle_ / interval_) % own_.observers != own_.place)
      ++count;
    return origin + count * interval_;
  }

private:
  duration interval_;
  duration cycle_;
  turn own_;
  std::optional<instant> cycle_start_;
};

} // namespace rapid::detail
