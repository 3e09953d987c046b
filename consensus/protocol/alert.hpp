#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "topology/change.hpp"
#include "topology/rings.hpp"

namespace rapid::detail {

/// What came of merging news into a table of alerts or votes. News is senseless if no honest member
/// of this configuration could have sent it.
enum class merge_outcome { unchanged, changed, senseless, full };

/// All that has been said about one subject in one configuration. Each field has one author and
/// only grows, so copies merge in any order and a withdrawn report never comes back.
struct alert {
  /// The subject if it is a member; else `no_index`, and `joiner` is set.
  member_index subject = no_index;
  std::optional<member> joiner{};

  /// A sequence number for each observer, in the order of the rings, and then one for each server.
  /// While it is odd, its author reports the member as faulty, or vouches for the joiner.
  std::vector<std::uint32_t> sequences{};

  /// What a member asks for itself: to leave, or to have other tags if the version is above 0.
  bool leaving = false;
  std::uint32_t tags_version = 0;
  tag_map tags{};
  /// What it asks for the lineage, on meeting another. The greatest wins.
  std::optional<merge_step> merge{};
  /// Odd while the member says that it is sick.
  std::uint32_t health_version = 0;

  bool is_sick() const { return health_version % 2 == 1; }

  bool stands(std::size_t slot) const { return sequences[slot] % 2 == 1; }

  std::size_t reports() const {
    return static_cast<std::size_t>(
        std::ranges::count_if(sequences, [](auto sequence) { return sequence % 2 == 1; }));
  }

  bool operator==(const alert&) const = default;
};

} // namespace rapid::detail
