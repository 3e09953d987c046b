#pragma once

#include "consensus/protocol/cluster_key.hpp"

namespace rapid::detail {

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
