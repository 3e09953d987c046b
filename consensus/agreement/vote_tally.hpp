#pragma once

#include <map>
#include <optional>
#include <set>

#include "consensus/protocol/alert.hpp"
#include "consensus/protocol/paxos_messages.hpp"
#include "consensus/protocol/quorum.hpp"

namespace rapid::detail {

inline constexpr std::size_t max_proposals = 32;

/// An estimate, from above, of its size on the wire.
inline std::size_t wire_bytes(const vote_bitmap& part) {
  return part.bits.size() + 28;
}

/// One member's copy of the votes of the fast round.
class vote_tally {
public:
  static constexpr std::size_t part_bytes = 1024;

  explicit vote_tally(member_index members) : voters_(members) {}

  /// Counts this member's own vote, which always has room.
  void vote(const change_digest& digest, member_index voter);

  merge_outcome merge(const vote_bitmap& news);

  /// How many changes have votes.
  std::size_t proposals() const noexcept { return votes_.size(); }

  /// The change that a fast quorum voted for.
  std::optional<change_digest> winner() const;

  /// Whether any change could still win, if those in `absent` never vote.
  bool winnable(const member_set& absent) const;

  /// Whether no change can win, whoever still votes.
  bool is_lost() const { return !winnable(member_set{}); }

  /// The parts that changed since the last call.
  std::vector<vote_bitmap> take_changes();

  std::vector<vote_bitmap> all() const;

  /// Equal for equal tallies and for all that are lost, and 0 for an empty one.
  std::uint32_t digest() const;

private:
  vote_bitmap part(const change_digest& digest, std::size_t offset) const;

  std::map<change_digest, member_set> votes_;
  member_set voters_;
  std::set<std::pair<change_digest, std::size_t>> changed_;
};

} // namespace rapid::detail
