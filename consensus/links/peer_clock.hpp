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
    // An earlier bound fades, since the clocks may drift apart.
    auto faded = offset_ ? *offset_ - (now - noted_at_) / 1000 : duration::min();
    offset_ = std::max(theirs - now, faded);
    noted_at_ = now;
  }

  instant convert(instant ours) const { return ours + offset_.value_or(duration{}); }

private:
  std::optional<duration> offset_;
  instant noted_at_{};
};

} // namespace rapid::detail
