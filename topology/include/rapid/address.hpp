#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <span>
#include <string>

namespace rapid {

/// An IPv4 or IPv6 address with a port.
class address {
public:
  /// Makes `0.0.0.0:0`.
  address() = default;

  /// Makes an address from 4 or 16 bytes in network order. Other lengths give `0.0.0.0`.
  address(std::span<const std::uint8_t> ip, std::uint16_t port) noexcept;

  /// The 4 or 16 bytes of the IP address, in network order.
  std::span<const std::uint8_t> ip() const noexcept { return {ip_.data(), v6_ ? 16U : 4U}; }

  /// The IP address as text, without brackets.
  std::string host() const;

  /// The port, for both UDP and TCP.
  std::uint16_t port() const noexcept { return port_; }

  /// Whether this is an IPv6 address.
  bool is_v6() const noexcept { return v6_; }

  /// Orders addresses by family, IP address and port.
  friend auto operator<=>(const address&, const address&) = default;

private:
  bool v6_ = false;
  std::array<std::uint8_t, 16> ip_{};
  std::uint16_t port_ = 0;
};

/// Writes an address as `127.0.0.1:7946` or `[::1]:7946`.
std::string to_string(const address& where);

} // namespace rapid
