#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace rapid::detail::wire {

// Protobuf builds an object of a hundred bytes or more from as little as two bytes of a packet. So
// a large packet is screened before it is parsed, in constant memory: its lists are counted, and
// each item is checked by itself. What passes is valid, and within the limits on members and bytes.

/// Smaller packets are parsed without the first, or the second, of these steps.
inline constexpr std::size_t max_uncounted_bytes = std::size_t{16} << 10U;
inline constexpr std::size_t max_unscreened_bytes = std::size_t{128} << 10U;

/// The messages of `wire.proto` that are, or hold, the items of a long list. Those from `member` on
/// are small.
enum class part {
  packet,
  alerts,
  votes,
  decisions,
  snapshot,
  promise,
  accept,
  suspects,
  server_query,
  change,
  decision,
  member,
  alert,
  bitmap,
  id,
  address,
  tag,
};

/// Whether no list in the packet is longer than a valid one can be, and nothing else in it is
/// large.
bool has_bounded_lists(std::string_view packet);

/// Shows each item of the packet's lists to `is_valid`, and returns the packet with those lists
/// empty, which is small. Null if an item is not valid. A decision is shown with its own lists
/// empty.
/// @pre `has_bounded_lists(packet)`
std::optional<std::string>
without_valid_items(std::string_view packet,
                    const std::function<bool(part, std::string_view)>& is_valid);

} // namespace rapid::detail::wire
