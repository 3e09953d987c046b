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
  /// `proposal::failure_digest` of the acceptor's own cut.
  std::uint64_t failure_digest = 0;
};

/// Phase 2a. It carries the body, so nobody accepts what it could not hand on.
struct accept {
  ballot number;
  change_ptr change;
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

/// Part of the bitmap of those who voted for one change.
struct vote_bitmap {
  change_digest digest;
  /// In bytes. A large bitmap travels in parts that each fit a datagram.
  std::uint32_t offset = 0;
  std::vector<std::uint8_t> bits;

  bool operator==(const vote_bitmap&) const = default;
};

/// All that one voter has bound itself to in one configuration.
struct voting_record {
  /// The latest vote, or null.
  change_ptr vote{};
  ballot voted_in{};
  /// Never below a ballot that this voter has issued, since it promises its own first.
  ballot promised{};

  bool has_closed_fast_round() const { return promised != ballot{}; }
  change_ptr fast_vote() const { return voted_in == ballot{} ? vote : nullptr; }

  bool operator==(const voting_record&) const = default;
};

} // namespace rapid::detail
