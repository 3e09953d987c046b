#pragma once

#include <cstring>
#include <optional>

#include <boost/asio/ip/address.hpp>

#include "rapid/address.hpp"

namespace rapid::detail {

namespace asio = boost::asio;

/// With `as_v6`, an IPv4 address is mapped, as a dual-stack socket needs it.
template <class Endpoint>
Endpoint endpoint_of(const address& where, bool as_v6 = false) {
  if (where.is_v6()) {
    asio::ip::address_v6::bytes_type bytes{};
    std::memcpy(bytes.data(), where.ip().data(), bytes.size());
    return {asio::ip::address_v6{bytes}, where.port()};
  }
  asio::ip::address_v4::bytes_type bytes{};
  std::memcpy(bytes.data(), where.ip().data(), bytes.size());
  const asio::ip::address_v4 ip{bytes};
  if (as_v6)
    return {asio::ip::make_address_v6(asio::ip::v4_mapped, ip), where.port()};
  return {ip, where.port()};
}

inline std::optional<address> address_of(const sockaddr& any) {
  if (any.sa_family == AF_INET) {
    const auto& v4 = reinterpret_cast<const sockaddr_in&>(any);
    return address{{reinterpret_cast<const std::uint8_t*>(&v4.sin_addr), 4}, ntohs(v4.sin_port)};
  }
  if (any.sa_family == AF_INET6) {
    const auto& v6 = reinterpret_cast<const sockaddr_in6&>(any);
    return address{v6.sin6_addr.s6_addr, ntohs(v6.sin6_port)};
  }
  return std::nullopt;
}

} // namespace rapid::detail
