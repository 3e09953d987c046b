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

std::uint64_t placement_hash(std::string_view text) {
  return XXH3_64bits(text.data(), text.size());
}

std::size_t place(std::string_view key, std::span<const std::uint64_t> candidates) {
  std::size_t best = 0;
  std::uint64_t best_score = 0;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (auto score = XXH3_64bits_withSeed(key.data(), key.size(), candidates[i]);
        score > best_score) {
      best = i;
      best_score = score;
    }
  }
  return best;
}

} // namespace rapid::detail
