#pragma once

#include <functional>
#include <optional>

#include "consensus/protocol/timing.hpp"
#include "consensus/protocol/wire.hpp"

namespace rapid::detail {

/// What goes wrong on some links, in the direction from `from` to `to`.
struct link_fault {
  std::function<bool(const address& from, const address& to)> applies;
  double loss = 0;
  double duplication = 0;
  duration delay{};
  /// A further delay of up to this, which reorders.
  duration jitter{};
  /// A firewall answers as a closed port would.
  bool refuse = false;
  /// If set, the other channel is not affected.
  std::optional<wire::channel> only{};
};

/// What all faults make of one packet's way.
struct link_path {
  double passes = 1;
  double duplication = 0;
  duration delay{};
  bool refused = false;
};

} // namespace rapid::detail
