#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

namespace rapid {

/// 128 bits that name something. `Tag` keeps the kinds from being mixed up.
template <class Tag>
struct basic_id {
  /// The first 64 bits.
  std::uint64_t high = 0;
  /// The last 64 bits.
  std::uint64_t low = 0;

  /// Whether this names anything: the default, all zeros, does not.
  explicit operator bool() const noexcept { return high != 0 || low != 0; }

  /// Orders ids by their bits.
  friend auto operator<=>(const basic_id&, const basic_id&) = default;
};

/// Names one stay of one process in a cluster. A process that rejoins takes a new one.
using member_id = basic_id<struct member_tag>;

/// Names a chain of views that goes back to one founding.
using lineage_id = basic_id<struct lineage_tag>;

/// Names a view by its whole history: it hashes the parent's id and the change.
using config_id = basic_id<struct config_tag>;

/// Writes an id as 32 hexadecimal digits.
template <class Tag>
std::string to_string(const basic_id<Tag>& id) {
  std::string text;
  for (auto half : {id.high, id.low})
    for (int shift = 60; shift >= 0; shift -= 4)
      text += "0123456789abcdef"[(half >> shift) & 0xfU];
  return text;
}

} // namespace rapid

/// Lets ids be keys of unordered containers.
template <class Tag>
struct std::hash<rapid::basic_id<Tag>> {
  std::size_t operator()(const rapid::basic_id<Tag>& id) const noexcept { return id.high ^ id.low; }
};
