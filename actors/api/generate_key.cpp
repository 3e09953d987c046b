#include <sodium.h>

#include "rapid/keys.hpp"

#include "messages/seal.hpp"

namespace rapid {

std::string generate_key() {
  detail::cluster_key key;
  randombytes_buf(key.bytes.data(), key.bytes.size());
  return to_base64(key);
}

std::string key_fingerprint(const std::string& key) {
  auto parsed = detail::parse_key(key);
  return parsed ? detail::fingerprint_text(parsed->fingerprint()) : "";
}

} // namespace rapid
