#include "messages/pieces.hpp"

#include <xxhash.h>

namespace rapid::detail::wire {

std::vector<piece> pieces_of(std::string_view packet) {
  auto count = static_cast<std::uint32_t>((packet.size() + piece_bytes - 1) / piece_bytes);
  std::vector<piece> result;
  if (count > max_pieces)
    return result;
  auto digest = XXH3_64bits(packet.data(), packet.size());
  for (std::uint32_t i = 0; i < count; ++i)
    result.push_back({digest, i, count, std::string{packet.substr(i * piece_bytes, piece_bytes)}});
  return result;
}

reassembly::outcome reassembly::add(const piece& next) {
  outcome result;
  auto known = std::ranges::find_if(partials_, [&](const partial& x) {
    return x.digest == next.digest && x.pieces.size() == next.count;
  });
  if (known == partials_.end()) {
    result.made_room = partials_.size() == max_partial_packets;
    if (result.made_room)
      partials_.erase(partials_.begin());
    known = partials_.insert(partials_.end(), {next.digest, std::vector<std::string>(next.count)});
  }
  known->pieces[next.index] = next.bytes;
  if (std::ranges::any_of(known->pieces, &std::string::empty))
    return result;
  std::string whole;
  for (const auto& bytes : known->pieces)
    whole += bytes;
  partials_.erase(known);
  if (XXH3_64bits(whole.data(), whole.size()) == next.digest)
    result.whole = std::move(whole);
  return result;
}

} // namespace rapid::detail::wire
