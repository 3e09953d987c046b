#pragma once

#include <optional>

#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// Puts a deadline on another member's clock. A span would not do: a call can wait anywhere on its
/// way, and its receiver could not tell for how long.
///
/// A reading is stale by its way here, so it gives a lower bound on the offset between the clocks,
/// and a deadline comes early by about one trip.
class peer_clock {
public:
  void note(instant theirs, instant now) {
    // The best bound counts, but not for long, since the clocks may drift apart.
    if (!offset_ || theirs - now >= *offset_ || now - noted_at_ > std::chrono::seconds{10}) {
      offset_ = theirs - now;
      noted_at_ = now;
    }
  }

  instant convert(instant ours) const { return ours + offset_.value_or(duration{}); }

private:
  std::optional<duration> offset_;
  instant noted_at_{};
};

} // namespace rapid::detail
