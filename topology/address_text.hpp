#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "rapid/address.hpp"

namespace rapid::detail {

inline constexpr std::uint16_t default_port = 7946;

/// `HOST[:PORT]` taken apart. The host is an IP address or a DNS name.
struct host_and_port {
  std::string host;
  std::uint16_t port = default_port;

  /// The address, if the host is an IP address.
  std::optional<address> literal() const;

  friend auto operator<=>(const host_and_port&, const host_and_port&) = default;
};

/// Takes `HOST`, `HOST:PORT`, `[V6]`, `[V6]:PORT` or `V6` apart, and checks only the port.
/// @throws std::invalid_argument with the cause and the remedy.
host_and_port split_host_and_port(std::string_view text, std::uint16_t port);

/// Likewise, and the host must be an IP address or a DNS name.
/// @throws std::invalid_argument with the cause and the remedy.
host_and_port parse_host_and_port(std::string_view text, std::uint16_t port = default_port);

std::string to_string(const host_and_port& name);

bool is_wildcard(const address& where) noexcept;
bool is_loopback(const address& where) noexcept;
/// Of IPv6 alone.
bool is_link_local(const address& where) noexcept;

/// Whether a datagram to this address would go to exactly one host.
bool is_dialable(const address& where) noexcept;

} // namespace rapid::detail
