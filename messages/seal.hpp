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

/// Null unless `text` is 32 bytes in base64.
std::optional<cluster_key> parse_key(std::string_view text);
std::string to_base64(const cluster_key& key);
std::string fingerprint_text(std::uint64_t fingerprint);

/// Encrypts and authenticates packets with XChaCha20-Poly1305. A sealed packet is the bytes 0 and
/// 1, the nonce, the ciphertext and the tag. The first two bytes and the cluster's name are the
/// associated data. No plain packet starts with 0.
class sealer {
public:
  using nonce = std::array<std::uint64_t, 3>;
  static constexpr std::size_t overhead = 2 + 24 + 16;

  /// @pre there is a key
  sealer(keyring keys, const std::string& cluster);

  static bool is_sealed(std::string_view bytes) { return bytes.starts_with(mark); }

  /// @pre `once` has never been used
  std::string seal(std::string_view plain, const nonce& once) const;

  std::optional<std::string> open(std::string_view sealed) const;

private:
  static constexpr std::string_view mark{"\0\1", 2};

  keyring keys_;
  std::string associated_;
};

} // namespace rapid::detail
