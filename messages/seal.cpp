#include "messages/seal.hpp"

#include <boost/endian/conversion.hpp>
#include <sodium.h>

#include "topology/change.hpp"
#include "topology/hasher.hpp"

namespace rapid::detail {

namespace {

constexpr int base64 = sodium_base64_VARIANT_ORIGINAL;
constexpr std::size_t nonce_at = 2;
constexpr std::size_t text_at = nonce_at + crypto_aead_xchacha20poly1305_ietf_NPUBBYTES;

const unsigned char* bytes_of(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

} // namespace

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
  return status == 0 && length == key.bytes.size() ? std::optional{key} : std::nullopt;
}

std::string to_base64(const cluster_key& key) {
  std::array<char, 64> text{};
  return sodium_bin2base64(text.data(), text.size(), key.bytes.data(), key.bytes.size(), base64);
}

std::string fingerprint_text(std::uint64_t fingerprint) {
  return to_string(change_digest{fingerprint, 0}).substr(0, 16);
}

sealer::sealer(keyring keys, const std::string& cluster)
    : keys_(std::move(keys)), associated_(std::string{mark} + cluster) {}

std::string sealer::seal(std::string_view plain, const nonce& once) const {
  std::string sealed{mark};
  sealed.resize(plain.size() + overhead);
  auto* out = reinterpret_cast<unsigned char*>(sealed.data());
  for (std::size_t i = 0; i < once.size(); ++i)
    boost::endian::store_big_u64(out + nonce_at + 8 * i, once[i]);
  crypto_aead_xchacha20poly1305_ietf_encrypt(out + text_at, nullptr, bytes_of(plain), plain.size(),
                                             bytes_of(associated_), associated_.size(), nullptr,
                                             out + nonce_at, keys_.front().bytes.data());
  return sealed;
}

std::optional<std::string> sealer::open(std::string_view sealed) const {
  if (!is_sealed(sealed) || sealed.size() < overhead)
    return std::nullopt;
  std::string plain(sealed.size() - overhead, '\0');
  for (const auto& key : keys_)
    if (crypto_aead_xchacha20poly1305_ietf_decrypt(
            reinterpret_cast<unsigned char*>(plain.data()), nullptr, nullptr,
            bytes_of(sealed) + text_at, sealed.size() - text_at, bytes_of(associated_),
            associated_.size(), bytes_of(sealed) + nonce_at, key.bytes.data())
        == 0)
      return plain;
  return std::nullopt;
}

} // namespace rapid::detail
