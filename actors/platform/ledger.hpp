#pragma once

#include "consensus/protocol/paxos_messages.hpp"

namespace rapid::detail {

/// Where a voter writes down what it binds itself to in one configuration, before it tells anybody.
/// This one keeps nothing, which suits a member: it never comes back under the same id.
class ledger {
public:
  virtual ~ledger() = default;

  /// What had been written when the voter took its seat.
  virtual voting_record inherited() const { return {}; }

  /// Blocks until the record would outlive a crash. If it returns false, nothing may be sent that
  /// rests on the record.
  virtual bool keep(const voting_record&) { return true; }
};

} // namespace rapid::detail
