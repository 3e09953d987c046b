#pragma once

#include <vector>

#include "consensus/protocol/wire.hpp"

namespace rapid::detail {

/// Splits gossip into batches that each fit a datagram. What would take many stays whole, and so
/// goes on a stream, which has congestion control.
template <class Item, class Size>
std::vector<std::vector<Item>> batches(std::vector<Item> items, Size size_of) {
  constexpr std::size_t max_datagrams = 8;
  std::size_t total = 0;
  for (const auto& item : items)
    total += size_of(item);
  auto limit =
      total > max_datagrams * wire::max_datagram_body_bytes ? total : wire::max_datagram_body_bytes;
  std::vector<std::vector<Item>> result;
  std::size_t used = 0;
  for (auto& item : items) {
    auto size = size_of(item);
    if (result.empty() || used + size > limit) {
      result.emplace_back();
      used = 0;
    }
    used += size;
    result.back().push_back(std::move(item));
  }
  return result;
}

} // namespace rapid::detail
