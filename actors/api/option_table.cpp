#include "actors/api/option_table.hpp"

#include "actors/runtime/custom_monitor.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

namespace {

using namespace std::chrono_literals;

constexpr std::uint32_t max_indirect_probes = 8;

void reject_if(const std::optional<std::string>& problem, const std::string& what) {
  if (problem)
    throw std::invalid_argument("invalid " + what + ": " + *problem);
}

void require(bool holds, const std::string& what, const std::string& cause) {
  reject_if(holds ? std::nullopt : std::optional{cause}, what);
}

/// For an option whose value needs no check.
template <auto From, auto To>
void copy(const options& given, settings& to) {
  to.*To = given.*From;
}

std::vector<host_and_port> places_of(const std::string& what,
                                     const std::vector<std::string>& given) {
  std::vector<host_and_port> places;
  for (const auto& text : given) {
    auto name = parse_option({}, what, text);
    auto literal = name.literal();
    require(name.port != 0 && (!literal || is_dialable(*literal)), what + " " + printable(text),
            "nobody can be reached there; give its own address");
    if (std::ranges::count(places, name) == 0)
      places.push_back(name);
  }
  return places;
}

constexpr std::array table{
    option{"bind", &options::bind, "HOST[:PORT]",
           "Where to listen, for UDP and TCP (default: 127.0.0.1:7946)"},
    option{"advertise", &options::advertise, "HOST[:PORT]",
           "What others dial (default: the bind address)"},
    option{"cluster", &options::cluster, "NAME", "Different names never mix (default: default)",
           [](const options& x, settings& to) {
             reject_if(x.cluster.empty() ? "it is empty" : name_problem(x.cluster), "cluster name");
             to.cluster = x.cluster;
           }},
    option{"keys", &options::keys, "PATH", "Cluster keys in base64, the primary first",
           [](const options& x, settings& to) { to.keys = parse_keyring(x.keys); }, "key-file"},
    option{"insecure", &options::insecure, "", "Allow addresses beyond loopback with no key"},
    option{"state-dir", &options::state_dir, "DIR", "Where to keep what must outlive a restart"},
    option{"seeds", &options::seeds, "A,B", "Seeds to join through (default: found a cluster)",
           [](const options& x, settings& to) {
             if (x.ensemble.empty())
               to.seeds = places_of("seed", x.seeds);
           },
           "join", true},
    option{"expect",
           &options::expect,
           "N",
           "How many seeds there are, where a DNS name hides it",
           [](const options& x, settings& to) {
             to.expect = x.ensemble.empty() ? x.expect : 0;
             require(to.expect == 0 || !x.seeds.empty(), "expect",
                     "it counts seeds, and there are none; give the seeds too");
           },
           {},
           true},
    option{"ensemble",
           &options::ensemble,
           "A,B,C",
           "Be a member of the cluster of these servers",
           [](const options& x, settings& to) {
             to.rules.centralized = !x.ensemble.empty();
             if (to.rules.centralized)
               to.seeds = places_of("server", x.ensemble);
           },
           {},
           true},
    option{
        "name",
        &options::name,
        "NAME",
        "A label (default: the advertised address)",
        [](const options& x, settings& to) { reject_if(name_problem(to.name = x.name), "name"); },
        {},
        true},
    option{
        "tags", &options::tags, "K=V", "Metadata, 4 KiB in all; repeatable",
        [](const options& x, settings& to) { reject_if(tags_problem(to.tags = x.tags), "tags"); },
        "tag", true},
    option{"client",
           &options::client,
           "",
           "Follow the views through the seeds or the ensemble, and be in none",
           [](const options& x, settings& to) {
             to.is_client = x.client;
             require(!x.client || !to.seeds.empty(), "client",
                     "it has no cluster to follow; give seeds or an ensemble");
             require(!x.client || x.tags.empty(), "client",
                     "it is in no view, so nobody would see its tags; give none");
           },
           {},
           true},
    option{"rejoin",
           on_or_off{&options::rejoin},
           "on|off",
           "After an eviction; with off, an agent exits with status 3 (default: on)",
           copy<&options::rejoin, &settings::rejoin>,
           {},
           true},
    option{"reform-after",
           &options::reform_after,
           "D",
           "Found a new lineage after this long with no quorum (default: never)",
           [](const options& x, settings& to) {
             require(x.reform_after >= 0s && x.reform_after <= std::chrono::years{10},
                     "time to reform after",
                     "it must be above zero and below ten years, or zero for never");
             to.reform_after = x.reform_after;
           },
           {},
           true},
    option{"auto-reform",
           on_or_off{&options::auto_reform},
           "on|off",
           "Found a new lineage when restarts show that the view is dead (default: on)",
           copy<&options::auto_reform, &settings::auto_reform>,
           {},
           true},
    option{"indirect-probes",
           &options::indirect_probes,
           "N",
           "Members that pass on an unanswered probe (default: 0)",
           [](const options& x, settings& to) {
             require(x.indirect_probes <= max_indirect_probes,
                     "number of indirect probes, " + std::to_string(x.indirect_probes),
                     "the limit is " + std::to_string(max_indirect_probes));
             to.indirect_probes = x.indirect_probes;
           },
           {},
           true,
           0},
    option{"profile", &options::profile, "lan|wan", "Timing (default: lan)",
           [](const options& x, settings& to) {
             to.times = x.profile == "wan" ? wan_timing : timing{};
           }},
    option{"probe-interval", &options::probe_interval, "D",
           "Between probes (default: 1s, or 3s for wan)",
           [](const options& x, settings& to) {
             if (x.probe_interval == 0s)
               return;
             require(x.probe_interval >= 50ms && x.probe_interval <= 10s,
                     "probe interval of " + std::to_string(x.probe_interval / 1ms) + " ms",
                     "it must be between 50 ms and 10 s");
             to.times = {x.probe_interval};
           }},
    option{"detector", &options::detector, "window|phi", "How edges are judged (default: window)",
           [](const options& x, settings& to) {
             to.detector = x.detector == "phi" ? phi_policy() : window_policy();
           }},
    option{"probing",
           &options::probing,
           "quiet|steady",
           "Observers take turns, or each probes every interval (default: quiet)",
           [](const options& x, settings& to) {
             to.probes_quietly =
                 x.probing == "quiet" && x.detector == "window" && !x.policy && !x.monitor;
           },
           {},
           true},
    option{"topology", &options::topology, "rings|zones", "Who observes whom (default: rings)",
           [](const options& x, settings& to) {
             to.rules.topology =
                 x.topology == "zones" ? topology_kind::zones : topology_kind::rings;
           }},
    option{"observers", &options::observers, "K", "Observers of each member (default: 10)",
           [](const options& x, settings& to) {
             std::tie(to.rules.k, to.rules.h, to.rules.l) =
                 std::tie(x.observers, x.high_mark, x.low_mark);
             reject_if(to.rules.problem(), "marks " + numbers_of(to.rules));
           }},
    option{"high-mark", &options::high_mark, "H",
           "Reports that make a subject stable (default: 9)"},
    option{"low-mark", &options::low_mark, "L", "Fewer reports are noise (default: 3)"},
};

void check_choice(const option& which, const options& given) {
  const auto* field = std::get_if<std::string options::*>(&which.field);
  auto bar = which.value.find('|');
  if (field == nullptr || bar == std::string_view::npos)
    return;
  const std::string first{which.value.substr(0, bar)};
  const std::string second{which.value.substr(bar + 1)};
  require(given.**field == first || given.**field == second,
          std::string{which.name} + " " + printable(given.**field),
          "it must be " + first + " or " + second);
}

} // namespace

std::span<const option> all_options() {
  return table;
}

void reject_option(std::string_view name, const std::string& what, const std::string& cause) {
  throw option_error{name, "invalid " + what + ": " + cause};
}

host_and_port parse_option(std::string_view name, const std::string& what, const std::string& text,
                           std::uint16_t port) {
  try {
    return parse_host_and_port(text, port);
  } catch (const std::invalid_argument& problem) {
    reject_option(name, what + " " + printable(text), problem.what());
  }
}

settings check_options(const options& given) {
  settings result{.policy = given.policy, .well = given.well};
  if (given.policy && given.monitor)
    reject_option("monitor", "monitor", "there is a policy too; give one of them");
  if (given.monitor)
    result.monitor = std::make_shared<custom_monitor>(custom_monitor{given.monitor});
  for (const auto& each : table) {
    try {
      check_choice(each, given);
      if (each.apply != nullptr)
        each.apply(given, result);
    } catch (const std::invalid_argument& problem) {
      throw option_error{each.name, problem.what()};
    }
  }
  return result;
}

settings check_server_options(const options& given) {
  auto result = check_options(given);
  if (result.rules.centralized)
    result.peers = result.seeds;
  if (result.peers.size() != 3 && result.peers.size() != max_servers)
    reject_option("ensemble", "ensemble",
                  "it has " + std::to_string(result.peers.size())
                      + " servers; list all 3 or 5, this one included");
  if (given.client)
    reject_option("client", "client", "a server cannot be one");
  if (given.state_dir.empty())
    reject_option("state-dir", "state folder",
                  "a server needs one of its own, to keep its votes in");
  result.seeds.clear();
  result.policy = {};
  result.monitor = {};
  result.probes_quietly = false;
  return result;
}

} // namespace rapid::detail
