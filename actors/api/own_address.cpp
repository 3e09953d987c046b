#include "actors/api/own_address.hpp"

#include "actors/api/option_table.hpp"
#include "actors/platform/sockets/host_addresses.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

namespace {

address parse_and_look_up(const char* name, const std::string& text, std::uint16_t port) {
  auto what = std::string{name} + " address";
  auto host = parse_option(name, what, text, port);
  if (auto literal = host.literal())
    return *literal;
  auto [found, error] = look_up(host);
  if (found.empty())
    reject_option(name, what + " " + printable(text), "the name does not resolve: " + error);
  return found.front();
}

address guarded(const options& given, const char* name, const address& where) {
  if (!is_loopback(where) && given.keys.empty() && !given.insecure)
    throw option_error(name, "the " + std::string{name} + " address " + to_string(where)
                                 + " is beyond loopback, and there is no key; give the cluster one "
                                   "(rapid keygen, --key-file), or allow this with --insecure");
  return where;
}

address only_private_address(const address& wildcard) {
  std::vector<address> candidates;
  std::string listed;
  for (const auto& own : interface_addresses(wildcard.port())) {
    // An IPv6 wildcard takes IPv4 too.
    if (is_private(own) && (wildcard.is_v6() || !own.is_v6())) {
      candidates.push_back(own);
      listed += (listed.empty() ? "" : ", ") + own.host();
    }
  }
  if (candidates.size() == 1)
    return candidates.front();
  throw option_error("advertise",
                     "cannot choose an address to advertise for " + to_string(wildcard)
                         + ": this host has "
                         + (candidates.empty() ? "no private address"
                                               : "several private addresses (" + listed + ")")
                         + "; set advertise");
}

} // namespace

address address_to_bind(const options& given) {
  return guarded(given, "bind", parse_and_look_up("bind", given.bind, default_port));
}

address address_to_advertise(const options& given, const address& bound) {
  if (given.advertise.empty() && is_wildcard(bound))
    return only_private_address(bound);
  auto own = given.advertise.empty()
                 ? bound
                 : parse_and_look_up("advertise", given.advertise, bound.port());
  auto what = "advertise address " + to_string(own);
  if (!is_dialable(own))
    reject_option("advertise", what, "others cannot dial it; give one address of this host");
  if (is_wildcard(bound) && is_loopback(own))
    reject_option("advertise", what,
                  "other hosts cannot dial loopback; bind loopback too, or advertise an address of "
                  "this host");
  return guarded(given, "advertise", own);
}

} // namespace rapid::detail
