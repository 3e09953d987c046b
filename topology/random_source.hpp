#pragma once

#include <chrono>
#include <cstdint>
#include <random>
#include <utility>
#include <vector>

namespace rapid::detail {

/// Seeded choices that come out the same with every standard library, as the standard's
/// distributions do not. Not for secrets or ids.
class random_source {
public:
  explicit random_source(std::uint64_t seed) : engine_(seed) {
    engine_.seed(next() ^ seed); // Neighbouring seeds would otherwise start alike.
  }

  std::uint64_t next() { return (engine_() & top_half) | engine_() >> 32U; }

  /// A number in [0, bound).
  std::uint64_t below(std::uint64_t bound) { return bound == 0 ? 0 : next() % bound; }

  /// A number in [least, most].
  std::uint64_t between(std::uint64_t least, std::uint64_t most) {
    return least + below(most - least + 1);
  }

  /// A duration in [0, bound).
  std::chrono::nanoseconds within(std::chrono::nanoseconds bound) {
    return std::chrono::nanoseconds{below(static_cast<std::uint64_t>(bound.count()))};
  }

  bool chance(double probability) {
    return probability > 0 && static_cast<double>(next() >> 11U) * 0x1p-53 < probability;
  }

  template <class T>
  const T& pick(const std::vector<T>& items) {
    return items[below(items.size())];
  }

  template <class T>
  void shuffle(std::vector<T>& items) {
    for (auto left = items.size(); left > 1; --left)
      std::swap(items[left - 1], items[below(left)]);
  }

private:
  // Knuth's MMIX constants: 8 bytes of state, of which only the top half is random enough.
  static constexpr std::uint64_t top_half = 0xffffffff00000000;
  std::linear_congruential_engine<std::uint64_t, 6364136223846793005U, 1442695040888963407U, 0>
      engine_;
};

/// An id from two draws of `random`. It is never zero, which names nothing.
template <class Id, class Random>
Id make_id(Random random) {
  auto high = random();
  return Id{high == 0 ? 1 : high, random()};
}

} // namespace rapid::detail
