#include "command/agent/address_watch.hpp"

#include "actors/api/own_address.hpp"
#include "actors/platform/sockets/host_addresses.hpp"

namespace rapid::command {
namespace {

bool is_on_this_host(const std::string& host) {
  return std::ranges::any_of(detail::interface_addresses(0),
                             [&](const auto& x) { return x.where.host() == host; });
}

} // namespace

options options_on_this_host(const settings& given) {
  auto result = given.member;
  if (given.serf.interface.empty())
    return result;
  auto bind = detail::parse_option("bind", "bind address", result.bind);
  auto wanted = bind.literal();
  for (const auto& [name, where] : detail::interface_addresses(bind.port)) {
    if (name == given.serf.interface && !detail::is_link_local(where)
        && (!wanted || detail::is_wildcard(*wanted) || where == wanted)) {
      result.bind = to_string(where);
      return result;
    }
  }
  throw detail::host_not_ready(
      "the interface "
      + given.serf.interface + " is missing, is down, or lacks the address to bind");
}

address_watch::address_watch(const settings& given, const address& own,
                             const std::optional<http_address>& http)
    : given_(given), own_(own) {
  auto bind = detail::parse_host_and_port(given.member.bind, 0);
  auto named = given.member.advertise.empty()
                   ? bind
                   : detail::parse_host_and_port(given.member.advertise, 0);
  is_chosen_ =
      named.host != "localhost" && (!named.literal() || detail::is_wildcard(*named.literal()));
  for (const auto& host : {detail::host_and_port{own.host()}, bind, http.value_or(bind)})
    if (auto where = host.literal();
        where && !detail::is_loopback(*where) && is_on_this_host(where->host()))
      held_.push_back(where->host());
}

std::optional<address> address_watch::choose_again() const {
  try {
    auto wanted = options_on_this_host(given_);
    auto bound = detail::address_to_bind(wanted);
    auto chosen = detail::address_to_advertise(wanted, {bound.ip(), own_.port()});
    return address{chosen.ip(), own_.port()};
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

std::optional<std::string> address_watch::check(bool is_of_use) {
  auto missing = std::ranges::find_if_not(held_, is_on_this_host);
  checks_missing_ = missing == held_.end() ? 0 : checks_missing_ + 1;
  checks_useless_ = is_of_use ? 0 : checks_useless_ + 1;
  if (checks_missing_ > checks_of_patience)
    return "this host no longer has the address " + *missing;
  // To choose may take lookups, so one that is merely alone does so less often.
  auto is_due =
      checks_missing_ > 1 || (checks_useless_ > 0 && checks_useless_ % checks_of_patience == 0);
  if (auto next = is_chosen_ && is_due ? choose_again() : std::nullopt; next && next != own_)
    return "this member's address is now " + next->host() + ", and no longer " + own_.host();
  return std::nullopt;
}

} // namespace rapid::command
