#include "actors/api/check_options.hpp"

#include <stdexcept>

#include "actors/platform/sockets/host_addresses.hpp"
#include "actors/runtime/custom_monitor.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {
namespace {

[[noreturn]] void reject(const std::string& what, const std::string& cause) {
  throw std::invalid_argument("invalid " + what + ": " + cause);
}

host_and_port parse(const std::string& option, const std::string& text,
                    std::uint16_t port = default_port) {
  try {
    return parse_host_and_port(text, port);
  } catch (const std::invalid_argument& problem) {
    reject(option + " " + printable(text), problem.what());
  }
}

address parse_and_look_up(const std::string& option, const std::string& text, std::uint16_t port) {
  auto name = parse(option, text, port);
  if (auto literal = name.literal())
    return *literal;
  auto [found, error] = look_up(name);
  if (found.empty())
    reject(option + " " + printable(text), "the name does not resolve: " + error);
  return found.front();
}

/// Whether `word` is the second of the two choices.
bool is_second(const std::string& option, const std::string& word, const std::string& first,
               const std::string& second) {
  if (word != first && word != second)
    reject(option + " " + printable(word), "it must be " + first + " or " + second);
  return word == second;
}

timing timing_of(const options& given) {
  using namespace std::chrono_literals;
  auto is_wan = is_second("profile", given.profile, "lan", "wan");
  if (given.probe_interval == 0s)
    return is_wan ? wan_timing : timing{};
  if (given.probe_interval < 50ms || given.probe_interval > 10s)
    reject("probe interval of " + std::to_string(given.probe_interval / 1ms) + " ms",
           "it must be between 50 ms and 10 s");
  return {given.probe_interval};
}

std::vector<host_and_port> places_of(const std::string& option,
                                     const std::vector<std::string>& given) {
  std::vector<host_and_port> places;
  for (const auto& text : given) {
    auto name = parse(option, text);
    if (auto literal = name.literal(); name.port == 0 || (literal && !is_dialable(*literal)))
      reject(option + " " + printable(text), "nobody can be reached there; give its own address");
    if (std::ranges::find(places, name) == places.end())
      places.push_back(name);
  }
  return places;
}

address guarded(const options& given, const std::string& option, const address& where) {
  if (!is_loopback(where) && given.keys.empty() && !given.insecure)
    throw std::invalid_argument("the " + option + " " + to_string(where)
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
  throw std::invalid_argument(
      "cannot choose an address to advertise for " + to_string(wildcard) + ": this host has "
      + (candidates.empty() ? "no private address" : "several private addresses (" + listed + ")")
      + "; set advertise");
}

} // namespace

settings check_server_options(const options& given) {
  auto result = check_options(given);
  result.peers = places_of("server", given.ensemble);
  if (result.peers.size() != 3 && result.peers.size() != max_servers)
    reject("ensemble", "it has " + std::to_string(result.peers.size())
                           + " servers; list all 3 or 5, this one included");
  if (given.state_dir.empty())
    reject("state folder", "a server needs one of its own, to keep its votes in");
  result.seeds.clear();
  result.policy = {};
  result.monitor = {};
  return result;
}

settings check_options(const options& given) {
  constexpr std::uint32_t max_indirect_probes = 8;
  auto centralized = !given.ensemble.empty();
  auto topology = is_second("topology", given.topology, "rings", "zones") ? topology_kind::zones
                                                                          : topology_kind::rings;
  settings result{
      .seeds = centralized ? places_of("server", given.ensemble) : places_of("seed", given.seeds),
      .name = given.name,
      .tags = given.tags,
      .cluster = given.cluster,
      .rules = {given.observers, given.high_mark, given.low_mark, topology, centralized},
      .times = timing_of(given),
      .rejoin = given.rejoin,
      .expect = centralized ? 0 : given.expect,
      .reform_after = centralized ? duration{} : given.reform_after,
      .keys = parse_keyring(given.keys),
      .detector =
          is_second("detector", given.detector, "window", "phi") ? phi_policy() : window_policy(),
      .policy = given.policy,
      .monitor =
          given.monitor ? std::make_shared<custom_monitor>(custom_monitor{given.monitor}) : nullptr,
      .indirect_probes = given.indirect_probes,
      .well = given.well};
  if (given.policy && given.monitor)
    reject("monitor", "there is a policy too; give one of them");
  if (given.indirect_probes > max_indirect_probes)
    reject("number of indirect probes, " + std::to_string(given.indirect_probes),
           "the limit is " + std::to_string(max_indirect_probes));
  if (auto problem = name_problem(given.name))
    reject("name", *problem);
  if (auto problem = given.cluster.empty() ? "it is empty" : name_problem(given.cluster))
    reject("cluster name", *problem);
  if (auto problem = tags_problem(given.tags))
    reject("tags", *problem);
  if (auto problem = result.rules.problem())
    reject("marks " + numbers_of(result.rules), *problem);
  if (result.expect > 0 && given.seeds.empty())
    reject("expect", "it counts seeds, and there are none; give the seeds too");
  if (given.reform_after < duration{} || given.reform_after > std::chrono::years{10})
    reject("time to reform after", "it must be above zero and below ten years, or zero for never");
  return result;
}

address address_to_bind(const options& given) {
  return guarded(given, "bind address",
                 parse_and_look_up("bind address", given.bind, default_port));
}

address address_to_advertise(const options& given, const address& bound) {
  if (given.advertise.empty() && is_wildcard(bound))
    return only_private_address(bound);
  auto own = given.advertise.empty()
                 ? bound
                 : parse_and_look_up("advertise address", given.advertise, bound.port());
  if (!is_dialable(own))
    reject("advertise address " + to_string(own),
           "others cannot dial it; give one address of this host");
  if (is_wildcard(bound) && is_loopback(own))
    reject("advertise address " + to_string(own), "other hosts cannot dial loopback; bind loopback "
                                                  "too, or advertise an address of this host");
  return guarded(given, "advertise address", own);
}

} // namespace rapid::detail
