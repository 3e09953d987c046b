#pragma once

#include "consensus/protocol/quorum.hpp"
#include "topology/configuration.hpp"

namespace rapid::detail {

/// A settled cut, as a change that this member would vote for.
struct proposal {
  change_ptr change;
  /// The voters that cannot be counted on: failing or replaced.
  member_set absent;
  /// A digest of the members removed because observers report them, and of a server's replacement,
  /// or 0 if there is neither. A free coordinator needs a quorum that has the same.
  std::uint64_t failure_digest = 0;
  /// How many of its subjects were promoted by the deadline.
  std::size_t promoted = 0;
};

/// The parts of a proposal, before their overlaps are sorted out.
struct proposal_parts {
  std::vector<member> failed;
  std::vector<member> joined;
  std::vector<member> left;
  std::vector<member> updated;
  change_extras extra{};
  /// They are removed as failed, but at their own request, so they can be counted on to vote.
  std::vector<member> sick{};
};

/// Makes one change that `config` permits. Its `change` is null if that leaves nothing to do.
proposal compose(const configuration& config, const proposal_parts& parts);

} // namespace rapid::detail
