#pragma once

#include "topology/change.hpp"
#include "topology/rings.hpp"

namespace rapid::detail {

/// Classic ballots have rounds from 1. The default, below them all, is the fast round.
struct ballot {
  std::uint32_t round = 0;
  member_index coordinator = 0;

  friend auto operator<=>(const ballot&, const ballot&) = default;
};

/// Phase 1a.
struct prepare {
  ballot number;
  /// If set, an acceptor that voted for this change sends its body along.
  change_digest wanted;
};

/// Phase 1b.
struct promise {
  ballot number;
  member_index acceptor = 0;
  /// The acceptor's latest vote. `voted_for` is false if it has cast none.
  ballot voted_in;
  change_digest voted_for;
  change_ptr body;
  /// `proposal::failures` of the acceptor's own cut.
  std::uint64_t failures = 0;
};

/// Phase 2a. It carries the body, so nobody accepts what it could not hand on.
struct accept {
  ballot number;
  change_ptr step;
};

/// Phase 2b.
struct accepted {
  ballot number;
  member_index acceptor = 0;
};

/// The answer to a prepare or an accept below the acceptor's promise.
struct outbid {
  ballot promised;
};

} // namespace rapid::detail
