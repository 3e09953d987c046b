#pragma once

#include "consensus/protocol/effects.hpp"

namespace rapid::detail {

/// Where a server writes down its votes, its promises and its configuration. A member needs none,
/// since it never comes back under the same id.
class ledger {
public:
  virtual ~ledger() = default;

  /// What had been written when this ledger was opened.
  virtual voting_record inherited() const = 0;

  /// Blocks until the state would outlive a crash. Returns false if it cannot be written.
  virtual bool write(const durable_state& state) = 0;
};

} // namespace rapid::detail
