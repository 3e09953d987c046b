#include "actors/api/own_address.hpp"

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
    throw option_not_ready(name, "invalid " + what + " " + printable(text)
                                     + ": the name does not resolve: " + error);
  return found.front();
}

address guarded(const options& given, const char* name, const address& where) {
  if (!is_loopback(where) && given.keys.empty() && !given.insecure)
    throw option_error(name, "the " + std::string{name} + " address " + to_string(where)
                                 + " is beyond loopback, and there is no key; give the cluster one "
                                   "(rapid keygen, --key-file), or allow this with --insecure");
  return where;
}

/// An IPv6 wildcard takes IPv4 too.
bool serves(const address& wildcard, const address& own) {
  return !is_loopback(own) && !is_link_local(own) && (wildcard.is_v6() || !own.is_v6());
}

/// IPv4 goes first, so that dual-stack hosts agree on a family.
std::optional<address> source_towards_seeds(const options& given, const address& wildcard) {
  for (const auto& text : given.ensemble.empty() ? given.seeds : given.ensemble) {
    auto seed = parse_option({}, "seed", text);
    auto literal = seed.literal();
    for (const auto& to : literal ? std::vector{*literal} : look_up(seed).addresses)
      if (auto own = source_towards(to, wildcard); own && serves(wildcard, *own))
        return own;
  }
  return std::nullopt;
}

/// The private addresses, less each kind that gives way to the others, if there are others.
std::vector<address> private_candidates(std::vector<interface_address> all,
                                        const address& wildcard) {
  auto give_way = [&](auto is_worse) {
    if (!std::ranges::all_of(all, is_worse))
      std::erase_if(all, is_worse);
  };
  std::erase_if(all, [](const auto& x) { return !is_private(x.where); });
  give_way([](const auto& x) { return x.is_on_container_bridge(); });
  give_way([](const auto& x) { return x.where.is_v6(); });
  // An address that is kept for documentation can only take the default route.
  auto usual = source_towards({std::array<std::uint8_t, 4>{192, 0, 2, 1}, default_port}, wildcard);
  give_way([&](const auto& x) { return x.where != usual; });
  std::vector<address> candidates;
  std::ranges::transform(all, std::back_inserter(candidates), &interface_address::where);
  return candidates;
}

address choose_for_wildcard(const options& given, const address& wildcard) {
  auto all = interface_addresses(wildcard.port());
  std::erase_if(all, [&](const auto& x) { return !serves(wildcard, x.where); });
  auto has_seeds = !given.seeds.empty() || !given.ensemble.empty();
  // A lookup can take seconds, and is of no use if there is no choice.
  auto is_plain = all.size() == 1 && is_private(all.front().where);
  if (auto own = is_plain ? std::nullopt : source_towards_seeds(given, wildcard))
    return *own;
  auto candidates = private_candidates(all, wildcard);
  if (candidates.size() == 1)
    return candidates.front();
  std::string listed;
  for (const auto& own : candidates)
    listed += (listed.empty() ? "" : ", ") + own.host();
  auto text =
      "cannot choose an address to advertise for " + to_string(wildcard) + ": this host has "
      + (candidates.empty() ? "no private address" : "several private addresses (" + listed + ")")
      + (has_seeds ? ", and no route to a seed" : "") + "; set advertise";
  if (has_seeds || all.empty())
    throw option_not_ready("advertise", text);
  throw option_error("advertise", text);
}

} // namespace

address address_to_bind(const options& given) {
  return guarded(given, "bind", parse_and_look_up("bind", given.bind, default_port));
}

address address_to_advertise(const options& given, const address& bound) {
  if (given.advertise.empty() && is_wildcard(bound))
    return choose_for_wildcard(given, bound);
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
