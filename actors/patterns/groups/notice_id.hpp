#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace rapid::detail {

/// Names one notice, so that a client which gets it by way of two members passes it on once.
struct notice_id {
  std::uint64_t sender = 0;
  std::uint64_t number = 0;

  static constexpr std::size_t size = 16;

  std::string text() const {
    std::string bytes;
    for (auto half : {sender, number})
      for (int shift = 56; shift >= 0; shift -= 8)
        bytes += static_cast<char>(half >> shift);
    return bytes;
  }

  /// @pre `bytes` has at least `size`
  static notice_id read(std::string_view bytes) {
    auto half = [&](std::size_t first) {
      std::uint64_t value = 0;
      for (const unsigned char byte : bytes.substr(first, 8))
        value = value << 8U | byte;
      return value;
    };
    return {half(0), half(8)};
  }
};

} // namespace rapid::detail
