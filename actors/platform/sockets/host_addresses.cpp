#include "actors/platform/sockets/host_addresses.hpp"

#include <map>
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

bool interface_address::is_on_container_bridge() const {
  auto is_docker_network = interface.starts_with("br-") && interface.size() == 15;
  return is_docker_network
         || std::ranges::any_of(
             std::array{"docker", "podman", "cni", "flannel", "lxcbr", "lxdbr", "virbr"},
             [this](const char* prefix) { return interface.starts_with(prefix); });
}

std::vector<interface_address> interface_addresses(std::uint16_t port) {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0)
    return {};
  std::map<address, std::string> found;
  for (const auto* each = first; each != nullptr; each = each->ifa_next)
    if (each->ifa_addr != nullptr && (each->ifa_flags & IFF_UP) != 0)
      if (auto where = address_of(*each->ifa_addr))
        found.emplace(address{where->ip(), port}, each->ifa_name);
  freeifaddrs(first);
  std::vector<interface_address> all;
  all.reserve(found.size());
  for (const auto& [where, name] : found)
    all.push_back({name, where});
  return all;
}

std::optional<address> source_towards(const address& to, const address& bound) {
  asio::io_context io;
  asio::ip::udp::socket socket{io};
  boost::system::error_code error;
  if (socket.connect(endpoint_of<asio::ip::udp::endpoint>(to), error))
    return std::nullopt;
  auto source = address_of(*socket.local_endpoint(error).data());
  return source && !error ? std::optional{address{source->ip(), bound.port()}} : std::nullopt;
}

bool is_private(const address& where) noexcept {
  auto ip = where.ip();
  if (where.is_v6())
    return (ip[0] & 0xfeU) == 0xfc;
  return ip[0] == 10 || (ip[0] == 172 && (ip[1] & 0xf0U) == 16) || (ip[0] == 192 && ip[1] == 168)
         || (ip[0] == 100 && (ip[1] & 0xc0U) == 64);
}

} // namespace rapid::detail
