#include "messages/seal.hpp"

#include <boost/endian/conversion.hpp>
#include <sodium.h>

namespace rapid::detail {

namespace {

constexpr std::size_t nonce_at = 2;
constexpr std::size_t text_at = nonce_at + crypto_aead_xchacha20poly1305_ietf_NPUBBYTES;

const unsigned char* bytes_of(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

} // namespace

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
