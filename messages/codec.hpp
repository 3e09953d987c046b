#pragma once

#include <string>
#include <string_view>

#include "consensus/protocol/wire.hpp"

namespace rapid::detail::wire {

enum class decode_error {
  /// Not a packet, or one with a field that nothing valid could hold.
  malformed,
  /// Written in a version of the protocol that this release does not speak.
  other_version,
  /// Well-formed, with a body from a later release.
  unknown_body,
};

struct decode_failure {
  decode_error error = decode_error::malformed;
  /// With `other_version`.
  std::uint32_t version = 0;
  address from{};
};

std::string encode(const header& head, const body& content);

/// Safe on any bytes. What it returns has valid ids, addresses, names and tags; whether it makes
/// sense in a configuration is for the receiver to check.
std::variant<packet, decode_failure> decode(std::string_view bytes);

} // namespace rapid::detail::wire
