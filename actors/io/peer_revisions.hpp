#pragma once

#include <atomic>

#include "consensus/protocol/wire.hpp"

namespace rapid::detail {

/// Remembers the revision of the protocol that recent peers speak, in a table of fixed size. A peer
/// that another has displaced counts as revision 0 until its next packet. Any thread may call it.
class peer_revisions {
public:
  void note(const address& peer, std::uint32_t revision) {
    auto key = key_of(peer);
    slots_[slot_of(key)].store(key | std::min<std::uint64_t>(revision, revision_mask),
                               std::memory_order_relaxed);
  }

  std::uint32_t of(const address& peer) const {
    auto key = key_of(peer);
    auto known = slots_[slot_of(key)].load(std::memory_order_relaxed);
    return (known & ~revision_mask) == key ? static_cast<std::uint32_t>(known & revision_mask) : 0;
  }

private:
  static constexpr std::uint64_t revision_mask = 0xff;

  /// FNV-1a, which is the same on every machine, so that a simulation replays.
  static std::uint64_t key_of(const address& peer) {
    std::uint64_t hash = 0xcbf29ce484222325 ^ peer.port();
    for (auto byte : peer.ip())
      hash = (hash ^ byte) * 0x100000001b3;
    return hash << 8U;
  }

  static std::size_t slot_of(std::uint64_t key) { return key >> 8U & 0xffU; }

  std::array<std::atomic<std::uint64_t>, 256> slots_{};
};

} // namespace rapid::detail
