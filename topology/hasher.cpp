#include "topology/hasher.hpp"

#include <sodium/crypto_generichash.h>

namespace rapid::detail {

hasher& hasher::add(std::uint64_t number) {
  for (int shift = 56; shift >= 0; shift -= 8)
    input_ += static_cast<char>(number >> shift);
  return *this;
}

hasher& hasher::add(std::string_view text) {
  add(text.size());
  input_ += text;
  return *this;
}

hasher& hasher::add(const member& who) {
  auto ip = who.address().ip();
  add(who.id()).add(std::string{ip.begin(), ip.end()}).add(who.address().port());
  add(who.has_name() ? who.name() : "").add(who.tags().size());
  for (const auto& [key, value] : who.tags())
    add(key).add(value);
  return *this;
}

std::array<std::uint64_t, 2> hasher::digest() const {
  std::array<unsigned char, 16> bytes{};
  crypto_generichash(bytes.data(), bytes.size(),
                     reinterpret_cast<const unsigned char*>(input_.data()), input_.size(), nullptr,
                     0);
  std::array<std::uint64_t, 2> halves{};
  for (std::size_t i = 0; i < bytes.size(); ++i)
    halves[i / 8] = halves[i / 8] << 8U | bytes[i];
  return halves;
}

} // namespace rapid::detail
