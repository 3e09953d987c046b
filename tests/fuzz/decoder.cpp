// Any bytes either fail to decode, or give a packet that survives a round trip.

#include "messages/codec.hpp"
#include "tests/messages/sample_packets.hpp"
#include "topology/invariant.hpp"

namespace wire = rapid::detail::wire;

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t room);

/// Now and then starts afresh from a valid packet, so that no stored corpus is needed.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t room, unsigned seed) {
  static const auto bodies = rapid::test::sample_bodies();
  if (seed % 64 != 0)
    return LLVMFuzzerMutate(data, size, room);
  const auto& body = std::next(bodies.begin(), seed / 64 % std::ssize(bodies))->second;
  return wire::encode(rapid::test::sample_header(), body).copy(reinterpret_cast<char*>(data), room);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  auto first = wire::decode({reinterpret_cast<const char*>(data), size});
  if (const auto* packet = std::get_if<wire::packet>(&first)) {
    auto bytes = wire::encode(packet->head, packet->body);
    auto second = wire::decode(bytes);
    const auto* again = std::get_if<wire::packet>(&second);
    RAPID_INVARIANT(again != nullptr && wire::encode(again->head, again->body) == bytes);
  }
  return 0;
}
