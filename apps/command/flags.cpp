#include "command/flags.hpp"

#include <algorithm>
#include <sstream>

#include "command/duration_text.hpp"
#include "command/key_file.hpp"
#include "command/tag_text.hpp"

namespace rapid::command {
namespace {

using text = const std::string&;

text filled(text value) {
  if (value.empty())
    throw std::invalid_argument("it is empty");
  return value;
}

std::chrono::nanoseconds duration_of(text value) {
  if (auto span = parse_duration(value))
    return *span;
  throw std::invalid_argument("'" + value + "' is not a duration such as 500ms, 5s or 2m");
}

std::uint32_t number_of(text value, std::uint32_t least) {
  constexpr std::uint32_t most = 65536;
  std::uint32_t number = 0;
  auto [stop, error] = std::from_chars(value.data(), value.data() + value.size(), number);
  if (error != std::errc{} || *stop != '\0' || number < least || number > most)
    throw std::invalid_argument("'" + value + "' is not a number from " + std::to_string(least)
                                + " to " + std::to_string(most));
  return number;
}

bool is_on(text value) {
  if (value != "on" && value != "true" && value != "1" && value != "off" && value != "false"
      && value != "0")
    throw std::invalid_argument("'" + value + "' is not one of on|off");
  return value == "on" || value == "true" || value == "1";
}

/// A flag that takes one of `words`, which has `|` between them.
flag choice(text name, text words, text help, const std::function<void(settings&, text)>& apply) {
  return {name, words, help, [=](settings& to, text word) {
            if (word.find('|') != std::string::npos
                || ("|" + words + "|").find("|" + word + "|") == std::string::npos)
              throw std::invalid_argument("'" + word + "' is not one of " + words);
            apply(to, word);
          }};
}

std::vector<flag> network_flags() {
  return {
      {"bind", "HOST[:PORT]", "Where to listen, for UDP and TCP (default: 127.0.0.1:7946)",
       [](settings& to, text x) { to.member.bind = x; }},
      {"advertise", "HOST[:PORT]", "What others dial (default: the bind address)",
       [](settings& to, text x) { to.member.advertise = x; }},
      {"cluster", "NAME", "Different names never mix (default: default)",
       [](settings& to, text x) { to.member.cluster = x; }},
      {"key-file", "PATH", "One key in base64, or a JSON array of them with the primary first",
       [](settings& to, text x) { to.member.keys = read_key_file(filled(x)); }},
      {"insecure", "", "Allow addresses beyond loopback with no key",
       [](settings& to, text x) { to.member.insecure = is_on(x); }, arity::none},
      {"state-dir", "DIR", "Where to keep what must outlive a restart",
       [](settings& to, text x) { to.member.state_dir = filled(x); }},
  };
}

std::vector<flag> member_flags() {
  return {
      {"join", "A,B", "Seeds to join through (default: found a cluster)",
       [](settings& to, text x) { to.member.seeds.push_back(x); }, arity::list},
      {"expect", "N", "How many seeds there are, where a DNS name hides it",
       [](settings& to, text x) { to.member.expect = number_of(x, 1); }},
      {"ensemble", "A,B,C", "Be a member of the cluster of these servers",
       [](settings& to, text x) { to.member.ensemble.push_back(x); }, arity::list},
      {"name", "NAME", "A label (default: the advertised address)",
       [](settings& to, text x) { to.member.name = x; }},
      {"tag", "K=V", "Metadata, 4 KiB in all; repeatable",
       [](settings& to, text x) { to.member.tags[parse_tag(x).first] = parse_tag(x).second; },
       arity::repeated},
      {"rejoin", "on|off", "After an eviction; with off, exit with status 3 (default: on)",
       [](settings& to, text x) { to.member.rejoin = is_on(x); }},
      {"reform-after", "D", "Found a new lineage after this long with no quorum (default: never)",
       [](settings& to, text x) { to.member.reform_after = duration_of(x); }},
      {"indirect-probes", "N", "Members that pass on an unanswered probe (default: 0)",
       [](settings& to, text x) { to.member.indirect_probes = number_of(x, 0); }},
      {"health-check", "CMD", "Stay out of the cluster while this command fails",
       [](settings& to, text x) { to.health.command = filled(x); }},
      {"health-check-interval", "D", "Between checks (default: 2s)",
       [](settings& to, text x) { to.health.interval = duration_of(x); }},
      {"health-check-timeout", "D", "After which a check has failed (default: 5s)",
       [](settings& to, text x) { to.health.timeout = duration_of(x); }},
      {"event-handler", "[EVENTS=]CMD", "Run on Serf's member events, or on view; repeatable",
       [](settings& to, text x) { to.handlers.list.push_back(parse_handler(x)); }, arity::repeated},
      {"handler-timeout", "D", "After which a handler is killed (default: 30s)",
       [](settings& to, text x) { to.handlers.timeout = duration_of(x); }},
  };
}

std::vector<flag> server_flags() {
  return {{"peers", "A,B,C", "All 3 or 5 servers, this one included",
           [](settings& to, text x) { to.member.ensemble.push_back(x); }, arity::list}};
}

std::vector<flag> protocol_flags() {
  return {
      choice("profile", "lan|wan", "Timing (default: lan)",
             [](settings& to, text x) { to.member.profile = x; }),
      {"probe-interval", "D", "Between probes (default: 1s, or 3s for wan)",
       [](settings& to, text x) { to.member.probe_interval = duration_of(x); }},
      choice("detector", "window|phi", "How edges are judged (default: window)",
             [](settings& to, text x) { to.member.detector = x; }),
      choice("topology", "rings|zones", "Who observes whom (default: rings)",
             [](settings& to, text x) { to.member.topology = x; }),
      {"observers", "K", "Observers of each member (default: 10)",
       [](settings& to, text x) { to.member.observers = number_of(x, 1); }},
      {"high-mark", "H", "Reports that make a subject stable (default: 9)",
       [](settings& to, text x) { to.member.high_mark = number_of(x, 1); }},
      {"low-mark", "L", "Fewer reports are noise (default: 3)",
       [](settings& to, text x) { to.member.low_mark = number_of(x, 1); }},
  };
}

std::vector<flag> output_flags() {
  return {
      {"http", "ADDR|off", "API, metrics and dashboard (default: 127.0.0.1:7380, if it is free)",
       [](settings& to, text x) {
         to.http = x == "off" ? std::nullopt : std::optional{parse_http_address(x)};
       }},
      {"http-token-file", "PATH", "Holds the token that the API then needs",
       [](settings& to, text x) { to.http_token = read_token_file(filled(x)); }},
      choice("events", "full|summary|off", "JSON lines on standard output (default: full)",
             [](settings& to, text x) {
               to.events = x == "full"      ? event_detail::full
                           : x == "summary" ? event_detail::summary
                                            : event_detail::off;
             }),
      choice("log-level", "debug|info|warn|error", "What goes to standard error (default: info)",
             [](settings& to, text x) { to.log_level = x; }),
      {"config", "FILE", "TOML, with the names of these flags as keys", [](settings&, text) {}},
  };
}

} // namespace

std::vector<flag> flags_of(program which) {
  std::vector<flag> all;
  for (auto* group : {network_flags, which == program::agent ? member_flags : server_flags,
                      protocol_flags, output_flags})
    std::ranges::move(group(), std::back_inserter(all));
  return all;
}

std::vector<std::string> split_list(const std::string& list) {
  std::vector<std::string> parts;
  std::istringstream stream{list};
  for (std::string part; std::getline(stream >> std::ws, part, ',');)
    if (auto last = part.find_last_not_of(" \t\n"); last != std::string::npos)
      parts.push_back(part.substr(0, last + 1));
  return parts;
}

} // namespace rapid::command
