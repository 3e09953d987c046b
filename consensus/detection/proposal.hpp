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
  /// The voters that stay, oldest first. Set only if some go at their own request and some stay.
  std::shared_ptr<const std::vector<member_index>> stayers{};
};

/// Whether the configuration after `own` has a quorum in the voters that are `answering`. Its
/// joiners have just answered their observers. Always true for a proposal with no `stayers`.
bool leaves_a_quorum(const proposal& own, const member_set& answering);

/// A change that changes nothing, and so only ends an epoch. Release 0.1.0 refuses a change with no
/// parts, so this one gives a member the tags that it has. Null if there is no member.
change_ptr empty_change(const configuration& config);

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

/// Makes one change that `config` permits. Its `change` is null if that leaves nothing to do, or if
/// leavers would evict the only members that stay: those may be back before the leavers give up.
proposal compose(const configuration& config, const proposal_parts& parts);

} // namespace rapid::detail
