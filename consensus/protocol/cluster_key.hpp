#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rapid::detail {

inline constexpr std::size_t max_keys = 8;

struct cluster_key {
  std::array<std::uint8_t, 32> bytes{};

  /// Names the key without giving it away.
  std::uint64_t fingerprint() const;

  bool operator==(const cluster_key&) const = default;
};

/// The first key seals, and any opens.
using keyring = std::vector<cluster_key>;

/// Null unless `text` is 32 bytes in base64, or 16 or 24 as Serf's keys may be. Such a one stands
/// for the BLAKE2b-256 of nothing under that key.
std::optional<cluster_key> parse_key(std::string_view text);

/// The keys in that order, each once.
/// @throws std::invalid_argument with the cause and the remedy
keyring parse_keyring(const std::vector<std::string>& texts);

std::string to_base64(const cluster_key& key);
std::string fingerprint_text(std::uint64_t fingerprint);

} // namespace rapid::detail
