#include "consensus/protocol/cluster_key.hpp"

#include <algorithm>
#include <stdexcept>

#include <sodium.h>

#include "topology/change.hpp"
#include "topology/hasher.hpp"

namespace rapid::detail {

constexpr int base64 = sodium_base64_VARIANT_ORIGINAL;

std::uint64_t cluster_key::fingerprint() const {
  return hasher{"rapid key"}
      .add(std::string{bytes.begin(), bytes.end()})
      .finish<change_digest>()
      .high;
}

std::optional<cluster_key> parse_key(std::string_view text) {
  cluster_key key;
  std::size_t length = 0;
  auto status = sodium_base642bin(key.bytes.data(), key.bytes.size(), text.data(), text.size(),
                                  " \t\r\n", &length, nullptr, base64);
  if (status != 0 || (length != 16 && length != 24 && length != key.bytes.size()))
    return std::nullopt;
  if (auto given = key.bytes; length < key.bytes.size())
    crypto_generichash(key.bytes.data(), key.bytes.size(), nullptr, 0, given.data(), length);
  return key;
}

keyring parse_keyring(const std::vector<std::string>& texts) {
  keyring keys;
  for (const auto& text : texts) {
    auto key = parse_key(text);
    if (!key)
      throw std::invalid_argument(
          "invalid key: it is not 16, 24 or 32 bytes in base64; make one with rapid keygen");
    if (std::ranges::count(keys, *key) == 0)
      keys.push_back(*key);
  }
  if (keys.size() > max_keys)
    throw std::invalid_argument("invalid keys: there are " + std::to_string(keys.size())
                                + ", and the limit is " + std::to_string(max_keys));
  return keys;
}

std::string to_base64(const cluster_key& key) {
  std::array<char, 64> text{};
  return sodium_bin2base64(text.data(), text.size(), key.bytes.data(), key.bytes.size(), base64);
}

std::string fingerprint_text(std::uint64_t fingerprint) {
  return to_string(change_digest{fingerprint, 0}).substr(0, 16);
}

} // namespace rapid::detail
