#include "rapid/address.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <stdexcept>

#include <arpa/inet.h>

#include "topology/address_text.hpp"

namespace rapid {

address::address(std::span<const std::uint8_t> ip, std::uint16_t port) noexcept : port_(port) {
  // An IPv4-mapped address is the IPv4 address: one host must not have two spellings.
  constexpr std::array<std::uint8_t, 12> mapped{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};
  if (ip.size() == 16 && std::equal(mapped.begin(), mapped.end(), ip.begin()))
    ip = ip.subspan(mapped.size());
  v6_ = ip.size() == 16;
  if (v6_ || ip.size() == 4)
    std::copy(ip.begin(), ip.end(), ip_.begin());
}

std::string address::host() const {
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(v6_ ? AF_INET6 : AF_INET, ip_.data(), text.data(), text.size());
  return text.data();
}

std::string to_string(const address& where) {
  return to_string(detail::host_and_port{where.host(), where.port()});
}

} // namespace rapid

namespace rapid::detail {
namespace {

std::uint16_t parse_port(std::string_view text) {
  std::uint16_t port = 0;
  const auto* end = text.data() + text.size();
  auto [stop, error] = std::from_chars(text.data(), end, port);
  if (error != std::errc{} || stop != end)
    throw std::invalid_argument("the port '" + std::string{text} + "' is not a number up to 65535");
  return port;
}

/// A name's last label is never a number, which tells a mistyped IPv4 address from a name.
bool is_dns_name(std::string_view host) {
  if (host.ends_with('.'))
    host.remove_suffix(1);
  auto allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.';
  };
  auto last_label = host.substr(host.rfind('.') + 1);
  return host.size() <= 253 && std::ranges::all_of(host, allowed) && !host.starts_with('.')
         && host.find("..") == std::string_view::npos
         && last_label.find_first_not_of("0123456789") != std::string_view::npos;
}

} // namespace

std::optional<address> host_and_port::literal() const {
  std::array<std::uint8_t, 16> ip{};
  if (inet_pton(AF_INET, host.c_str(), ip.data()) == 1)
    return address{{ip.data(), 4}, port};
  if (inet_pton(AF_INET6, host.c_str(), ip.data()) == 1)
    return address{ip, port};
  return std::nullopt;
}

host_and_port split_host_and_port(std::string_view text, std::uint16_t port) {
  auto host = text;
  if (text.starts_with('[')) {
    auto close = text.find(']');
    if (close == std::string_view::npos || (close + 1 < text.size() && text[close + 1] != ':'))
      throw std::invalid_argument("write an IPv6 address as [::1]:7946");
    host = text.substr(1, close - 1);
    if (close + 1 < text.size())
      port = parse_port(text.substr(close + 2));
  } else if (std::ranges::count(text, ':') == 1) {
    host = text.substr(0, text.find(':'));
    port = parse_port(text.substr(host.size() + 1));
  }
  return {std::string{host}, port};
}

host_and_port parse_host_and_port(std::string_view text, std::uint16_t port) {
  for (const auto& [mark, form] : {std::pair{"://", "a URL"},
                                   {"/", "an address with a prefix length or a path"},
                                   {"%", "an IPv6 address with a zone"}})
    if (text.find(mark) != std::string_view::npos)
      throw std::invalid_argument(std::string{form}
                                  + " is not supported; write HOST[:PORT], with an "
                                    "address that is the same for all members");
  auto result = split_host_and_port(text, port);
  if (auto literal = result.literal(); literal && is_link_local(*literal))
    throw std::invalid_argument(
        "a link-local IPv6 address is not supported, since it needs a zone; "
        "use a unique local or a global one");
  if (result.host.empty())
    throw std::invalid_argument("the host is missing; write HOST[:PORT], such as 127.0.0.1:7946");
  if (!result.literal() && !is_dns_name(result.host))
    throw std::invalid_argument("'" + result.host + "' is neither an IP address nor a host name");
  return result;
}

std::string to_string(const host_and_port& name) {
  auto v6 = name.host.find(':') != std::string::npos;
  return (v6 ? "[" + name.host + "]" : name.host) + ":" + std::to_string(name.port);
}

bool is_wildcard(const address& where) noexcept {
  return std::ranges::all_of(where.ip(), [](auto byte) { return byte == 0; });
}

bool is_loopback(const address& where) noexcept {
  constexpr std::array<std::uint8_t, 16> v6{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1};
  return where.is_v6() ? std::ranges::equal(where.ip(), v6) : where.ip()[0] == 127;
}

bool is_link_local(const address& where) noexcept {
  return where.is_v6() && where.ip()[0] == 0xfe && (where.ip()[1] & 0xc0U) == 0x80;
}

bool is_dialable(const address& where) noexcept {
  auto first = where.ip()[0];
  auto to_many = where.is_v6() ? first == 0xff : (first >= 224 && first < 240) || first == 255;
  return where.port() != 0 && !is_wildcard(where) && !to_many;
}

} // namespace rapid::detail
