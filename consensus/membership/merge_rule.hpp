#pragma once

#include "consensus/protocol/mode.hpp"
#include "consensus/protocol/wire.hpp"

namespace rapid::detail {

enum class merge_action {
  stay,
  /// The lineage must decide its weight.
  weigh,
  /// The lineage must decide to dissolve into the other.
  dissolve,
  /// The lineage can decide nothing, so this member moves to the other by itself.
  move,
};

/// What to do on meeting another lineage of the same cluster. A weight is decided by consensus and
/// never falls, and a lineage dissolves only into a heavier one. So however stale their news of
/// each other, lineages with a quorum never dissolve in a circle.
inline merge_action merge_action_for(const configuration& ours, bool has_quorum,
                                     const wire::lineage_summary& theirs) {
  if (!theirs.has_quorum || theirs.lineage == ours.lineage() || theirs.rules != ours.rules())
    return merge_action::stay;
  if (!has_quorum)
    return merge_action::move;
  if (!mode_of(ours.rules()).members_own_lineage)
    return merge_action::stay;
  if (ours.data().weight < ours.size())
    return merge_action::weigh;
  auto lighter =
      std::tie(ours.data().weight, ours.lineage()) < std::tie(theirs.weight, theirs.lineage);
  return lighter ? merge_action::dissolve : merge_action::stay;
}

} // namespace rapid::detail
