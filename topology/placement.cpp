#include "topology/placement.hpp"

#include <xxhash.h>

namespace rapid::detail {

const member* place(std::string_view key, std::span<const member> candidates) {
  const member* best = nullptr;
  std::uint64_t best_score = 0;
  for (const auto& who : candidates) {
    auto score = XXH3_64bits_withSeed(key.data(), key.size(), who.id().high ^ who.id().low);
    if (best == nullptr || score > best_score) {
      best = &who;
      best_score = score;
    }
  }
  return best;
}

} // namespace rapid::detail
