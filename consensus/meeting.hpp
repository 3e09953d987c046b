#pragma once

#include "topology/configuration.hpp"

namespace rapid::detail {

/// What a member tells a member of another lineage about its own.
struct lineage_standing {
  lineage_id lineage;
  std::uint32_t weight = 0;
  bool has_quorum = false;
  detail::marks marks{};
};

enum class meeting_outcome {
  stay,
  /// The lineage must decide its weight.
  weigh,
  /// The lineage must decide to dissolve into the other.
  dissolve,
  /// The lineage can decide nothing, so this member goes over by itself.
  move,
};

/// What to do on meeting another lineage of the same cluster. A weight is decided by consensus and
/// never falls, and a lineage dissolves only into a heavier one. So however stale their news of
/// each other, lineages with a quorum never dissolve in a circle.
inline meeting_outcome judge_meeting(const configuration& ours, bool has_quorum,
                                     const lineage_standing& theirs) {
  if (!theirs.has_quorum || theirs.lineage == ours.lineage() || theirs.marks != ours.marks())
    return meeting_outcome::stay;
  if (!has_quorum)
    return meeting_outcome::move;
  if (ours.is_centralized())
    return meeting_outcome::stay;
  if (ours.data().weight < ours.size())
    return meeting_outcome::weigh;
  auto lighter =
      std::tie(ours.data().weight, ours.lineage()) < std::tie(theirs.weight, theirs.lineage);
  return lighter ? meeting_outcome::dissolve : meeting_outcome::stay;
}

} // namespace rapid::detail
