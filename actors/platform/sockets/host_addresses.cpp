#include "actors/platform/sockets/host_addresses.hpp"

#include <set>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/udp.hpp>
#include <ifaddrs.h>
#include <net/if.h>

#include "actors/platform/sockets/endpoints.hpp"

namespace rapid::detail {

lookup_result look_up(const host_and_port& name) {
  asio::io_context io;
  asio::ip::udp::resolver resolver{io};
  boost::system::error_code error;
  // Without the default flag `address_configured`, which hides names on a host with only loopback.
  auto records = resolver.resolve(name.host, std::to_string(name.port),
                                  asio::ip::resolver_base::numeric_service, error);
  std::set<address> found;
  for (const auto& record : records)
    found.insert(address_of(*record.endpoint().data()).value_or(address{}));
  return {{found.begin(), found.end()}, error ? error.message() : ""};
}

std::vector<address> interface_addresses(std::uint16_t port) {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0)
    return {};
  std::set<address> found;
  for (const auto* each = first; each != nullptr; each = each->ifa_next)
    if (each->ifa_addr != nullptr && (each->ifa_flags & IFF_UP) != 0)
      if (auto where = address_of(*each->ifa_addr))
        found.emplace(where->ip(), port);
  freeifaddrs(first);
  return {found.begin(), found.end()};
}

bool is_private(const address& where) noexcept {
  auto ip = where.ip();
  if (where.is_v6())
    return (ip[0] & 0xfeU) == 0xfc;
  return ip[0] == 10 || (ip[0] == 172 && (ip[1] & 0xf0U) == 16) || (ip[0] == 192 && ip[1] == 168)
         || (ip[0] == 100 && (ip[1] & 0xc0U) == 64);
}

} // namespace rapid::detail
