#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "topology/rings.hpp"

namespace rapid::detail {

/// Some members of one configuration, as a bitmap: nobody can count twice.
class member_set {
public:
  explicit member_set(member_index universe = 0)
      : universe_(universe), bytes_((universe + 7) / 8) {}

  member_index universe() const noexcept { return universe_; }
  member_index size() const noexcept { return size_; }
  std::span<const std::uint8_t> bytes() const noexcept { return bytes_; }

  bool contains(member_index i) const noexcept {
    return i < universe_ && (bytes_[i / 8] >> (i % 8) & 1) != 0;
  }

  void insert(member_index i) {
    if (i < universe_ && !contains(i)) {
      bytes_[i / 8] |= static_cast<std::uint8_t>(1U << (i % 8));
      ++size_;
    }
  }

  /// Whether `part`, placed at byte `offset`, names only members of the universe.
  bool fits(std::size_t offset, std::span<const std::uint8_t> part) const noexcept {
    auto end = offset + part.size();
    auto spills = !part.empty() && end == bytes_.size() && universe_ % 8 != 0
                  && part.back() >> (universe_ % 8) != 0;
    return end <= bytes_.size() && !spills;
  }

  /// Adds part of another bitmap. Returns whether that added anybody.
  /// @pre `fits(offset, part)`
  bool merge(std::size_t offset, std::span<const std::uint8_t> part) {
    auto before = size_;
    for (auto byte : part) {
      if (auto fresh = static_cast<std::uint8_t>(byte & ~bytes_[offset]); fresh != 0) {
        size_ += static_cast<member_index>(std::popcount(fresh));
        bytes_[offset] |= fresh;
      }
      ++offset;
    }
    return size_ != before;
  }

private:
  member_index universe_;
  member_index size_ = 0;
  std::vector<std::uint8_t> bytes_;
};

/// The members for which `test` holds.
template <class Test>
member_set members_where(member_index universe, Test test) {
  member_set result{universe};
  for (member_index i = 0; i < universe; ++i)
    if (test(i))
      result.insert(i);
  return result;
}

/// How many equal votes decide the fast round. Any two such sets and any classic quorum share a
/// member.
constexpr member_index fast_quorum(member_index members) noexcept {
  return 3 * members / 4 + 1;
}

/// More than half, or exactly half with the oldest: of an even split, one side goes on.
inline bool is_classic_quorum(const member_set& present) noexcept {
  auto twice = 2 * present.size();
  return twice > present.universe() || (twice == present.universe() && present.contains(0));
}

} // namespace rapid::detail
