#pragma once

#include <string>
#include <vector>

#include "topology/address_text.hpp"

namespace rapid::detail {

struct lookup_result {
  /// Sorted, so IPv4 comes first.
  std::vector<address> addresses;
  std::string error;
};

/// Asks the system's resolver for every record of a name. Blocks.
lookup_result look_up(const host_and_port& name);

/// The addresses of this host's interfaces that are up, each with `port`.
std::vector<address> interface_addresses(std::uint16_t port);

/// RFC 1918, RFC 6598 or a unique local IPv6 address.
bool is_private(const address& where) noexcept;

} // namespace rapid::detail
