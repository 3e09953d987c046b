#pragma once

#include "consensus/protocol/wire.hpp"

namespace rapid::detail::wire {

/// Cuts an encoded packet into pieces that each fit a datagram. Gives none if it would take over
/// `max_pieces`.
std::vector<piece> pieces_of(std::string_view packet);

/// Puts packets together from their pieces. Pieces of the same packet add up across tries, so a
/// packet gets through a lossy link too.
class reassembly {
public:
  static constexpr std::size_t max_partial_packets = 16;

  struct outcome {
    /// Set if that was the last piece to be missing.
    std::optional<std::string> whole{};
    /// Whether the oldest partial packet had to go.
    bool made_room = false;
  };

  /// @pre the decoder has checked `next`
  outcome add(const piece& next);

private:
  struct partial {
    std::uint64_t digest = 0;
    std::vector<std::string> pieces;
  };

  std::vector<partial> partials_; // The oldest first.
};

} // namespace rapid::detail::wire
