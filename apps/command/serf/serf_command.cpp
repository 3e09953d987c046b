#include "command/serf/serf_command.hpp"

#include <sstream>
#include <thread>

#include <rapid/keys.hpp>

#include "actors/platform/sockets/host_addresses.hpp"
#include "command/agent/agent.hpp"
#include "command/agent/console.hpp"
#include "command/serf/serf_agent.hpp"
#include "command/serf/serf_config.hpp"
#include "command/serf/serf_members.hpp"
#include "command/table.hpp"
#include "http/tag_text.hpp"

namespace rapid::command {
namespace {

using namespace std::chrono_literals;

std::string setting_of(const serf_flags& flags, const std::string& flag, const char* variable,
                       const std::string& otherwise) {
  const auto* text = std::getenv(variable);
  return flags.last(flag, text != nullptr && *text != '\0' ? text : otherwise);
}

/// With no token, the agent answers only to its IP address.
http_client agent_of(const serf_flags& flags) {
  auto where = parse_http_address(
      with_host(setting_of(flags, "rpc-addr", "SERF_RPC_ADDR", "127.0.0.1:7373"), "127.0.0.1"));
  if (auto found = detail::look_up(where).addresses; !found.empty())
    where.host = found.front().host();
  return {where, setting_of(flags, "rpc-auth", "SERF_RPC_AUTH", ""),
          "start one with serf agent, or give its address with -rpc-addr"};
}

void say(const std::string& line) {
  std::cout << inert(line) << '\n';
}

bool wants_json(const serf_flags& flags) {
  auto format = lower_case(flags.last("format", "text"));
  if (format != "text" && format != "json")
    throw std::invalid_argument("the format is text or json");
  return format == "json";
}

void print_json(const json& value) {
  std::istringstream lines{value.dump(2, ' ', false, json::error_handler_t::replace)};
  for (std::string line; std::getline(lines, line);)
    say(line);
}

void list_as_serf(const serf_flags& flags) {
  auto filters = flags.all("tag");
  if (flags.has("role")) {
    say("Deprecation warning: 'Role' has been replaced with 'Tags'");
    filters.push_back("role=" + flags.last("role"));
  }
  auto members = members_as_in_serf(agent_of(flags));
  keep_tagged(members, filters);
  keep_matching(members, "name", flags.last("name"));
  keep_matching(members, "status", flags.last("status"));
  table rows;
  for (auto& who : members) {
    who.erase("id");
    rows.push_back({who.at("name"), who.at("addr"), who.at("status"), join_tags(who.at("tags"))});
    if (flags.is_on("detailed"))
      rows.back().insert(rows.back().end(),
                         {"Protocol Version: 1", "Available Protocol Range: [1, 1]"});
  }
  if (wants_json(flags))
    return print_json({{"members", members.empty() ? json{} : json(members)}});
  rows.empty() ? say("") : print_table(std::cout, rows);
}

void join_as_serf(const serf_flags& flags) {
  if (flags.is_on("replay"))
    throw std::invalid_argument(
        "Rapid cannot honour -replay: an event goes only to those who are members when it is sent");
  if (flags.rest.empty())
    throw std::invalid_argument("name at least one address");
  auto agent = agent_of(flags);
  std::vector<std::string> seeds;
  std::ranges::transform(flags.rest, std::back_inserter(seeds), seed_for);
  auto own = detail::parse_host_and_port(
      call(agent, "GET", "/v1/status").at("address").get<std::string>(), 0);
  say("Successfully joined cluster by contacting "
      + std::to_string(join_seeds(agent, seeds, own.port)) + " nodes.");
}

void leave_as_serf(const serf_flags& flags) {
  call(agent_of(flags), "POST", "/v1/leave");
  say("Graceful leave complete");
}

/// The cluster removes the dead by itself, within seconds, and nobody else.
void force_leave(const serf_flags& flags) {
  if (flags.rest.size() != 1)
    throw std::invalid_argument("name one member");
  auto agent = agent_of(flags);
  auto is_in_view = [&] {
    auto members = call(agent, "GET", "/v1/view").at("members");
    return std::ranges::any_of(members,
                               [&](const json& x) { return x.at("name") == flags.rest[0]; });
  };
  for (auto left = 5000ms; left > 0ms && is_in_view(); left -= 100ms)
    std::this_thread::sleep_for(100ms);
  if (call(agent, "GET", "/v1/status").at("state") == "no-quorum")
    throw std::runtime_error("no member can be removed without a quorum; if the others are gone "
                             "for good, run rapid reform --http "
                             + to_string(agent.agent));
  if (is_in_view())
    std::cerr << inert(flags.rest[0]) << " is still a member, since the others hear from it\n";
  call(agent, "POST", "/v1/departed",
       {{"name", flags.rest[0]}, {"as", flags.is_on("prune") ? "forgotten" : "left"}});
}

void tag_as_serf(const serf_flags& flags) {
  if (!flags.has("set") && !flags.has("delete"))
    throw std::invalid_argument("give -set K=V or -delete K");
  auto erased = flags.all("delete");
  for (const auto& pair : flags.all("set"))
    std::erase(erased, parse_tag(pair).first);
  auto agent = agent_of(flags);
  const tag_map wanted = edit_tags(agent, flags.all("set"), erased);
  // In Serf, the agent's own list shows them at once.
  auto shows = [&, id = call(agent, "GET", "/v1/status").at("id")](const json& who) {
    return who.at("id") == id && who.at("tags").get<tag_map>() == wanted;
  };
  for (auto left = 3000ms; left > 0ms && std::ranges::none_of(members_as_in_serf(agent), shows);
       left -= 20ms)
    std::this_thread::sleep_for(20ms);
  say("Successfully updated agent tags");
}

void keys_as_serf(const serf_flags& flags) {
  auto steps = std::ranges::count_if(std::array{"install", "use", "remove"},
                                     [&](auto x) { return flags.has(x); });
  if (steps + (flags.is_on("list") ? 1 : 0) != 1)
    throw std::invalid_argument("give one of -install, -use, -remove and -list");
  auto agent = agent_of(flags);
  for (const auto& [step, doing, done] : {std::array{"install", "Installing", "installed"},
                                          {"use", "Changing primary", "changed primary"},
                                          {"remove", "Removing", "removed"}}) {
    if (!flags.has(step))
      continue;
    say(std::string{"==> "} + doing + " key on all members...");
    call(agent, "POST", "/v1/keys", {{"step", step}, {"key", flags.last(step)}});
    return say(std::string{"==> Successfully "} + done + " key!");
  }
  say("==> Asking all members for installed keys...");
  auto census = call(agent, "GET", "/v1/keys");
  if (!census.at("silent").empty())
    throw std::runtime_error("no answer from "
                             + census.at("silent")[0].at("name").get<std::string>());
  auto size = call(agent, "GET", "/v1/status").at("size").dump();
  std::cout << "==> Keys gathered, listing cluster keys...\n\n";
  std::cerr << "These are the keys' fingerprints: a Rapid agent never gives a key away.\n";
  for (const auto& key : census.at("keys"))
    say(key.at("fingerprint").get<std::string>() + "  [" + key.at("held_by").dump() + "/" + size
        + "]");
}

json message_in(const serf_flags& flags) {
  if (flags.rest.empty() || flags.rest.size() > 2)
    throw std::invalid_argument("give a name, and at most one payload");
  return message_body(flags.rest[0], flags.rest.size() > 1 ? flags.rest[1] : "", {});
}

void event_as_serf(const serf_flags& flags) {
  std::string may_coalesce = flags.is_on("coalesce", true) ? "true" : "false";
  call(agent_of(flags), "POST", "/v1/event", message_in(flags));
  say("Event '" + flags.rest[0] + "' dispatched! Coalescing enabled: " + may_coalesce);
}

json ask_as_serf(const serf_flags& flags) {
  auto agent = agent_of(flags);
  auto body = message_in(flags);
  if (auto timeout = parse_go_duration(flags.last("timeout", "0")); timeout > 0s)
    body["timeout_ms"] = std::chrono::ceil<std::chrono::milliseconds>(timeout).count();
  if (!flags.has("tag") && !flags.has("node"))
    return call(agent, "POST", "/v1/query", body);
  auto members = members_as_in_serf(agent);
  keep_tagged(members, flags.all("tag"));
  for (const auto& who : members)
    if (!flags.has("node")
        || std::ranges::count(flags.all("node"), who.at("name").get<std::string>()) > 0)
      body["members"].push_back(who.at("id"));
  return body.contains("members") ? call(agent, "POST", "/v1/query", body)
                                  : json{{"answers", json::array()}, {"unanswered", json::array()}};
}

void query_as_serf(const serf_flags& flags) {
  auto is_json = wants_json(flags);
  auto has_acks = !flags.is_on("no-ack");
  auto result = ask_as_serf(flags);
  json acks;
  auto responses = json::object();
  std::size_t count = 0;
  std::string text = "Query '" + inert(flags.rest[0]) + "' dispatched\n";
  for (const auto* list : {"answers", "unanswered"}) {
    for (const auto& who : result.at(list)) {
      const std::string name = who.at("name");
      if (who.contains("reached"))
        std::cerr << "No answer from '" << inert(name) << "'\n";
      if (has_acks && who.value("reached", true)) {
        acks.push_back(name);
        text += "Ack from '" + inert(name) + "'\n";
      }
      if (auto payload = payload_in(who)) {
        responses[name] = *payload;
        ++count;
        text += "Response from '" + inert(name) + "': " + inert_lines(*payload) + "\n";
      }
    }
  }
  if (is_json)
    return print_json({{"Acks", acks}, {"Responses", responses}});
  std::cout << text << (has_acks ? "Total Acks: " + std::to_string(acks.size()) + "\n" : "")
            << "Total Responses: " << count << '\n';
}

void info_as_serf(const serf_flags& flags) {
  auto agent = agent_of(flags);
  auto status = call(agent, "GET", "/v1/status");
  auto members = members_as_in_serf(agent);
  auto count = [&](const char* state) {
    return std::to_string(
        std::ranges::count_if(members, [&](const json& x) { return x.at("status") == state; }));
  };
  const json info{{"agent", {{"name", status.at("name")}}},
                  {"rapid",
                   {{"lineage", status.at("lineage")},
                    {"state", status.at("state")},
                    {"version", status.at("version")}}},
                  {"serf",
                   {{"encrypted", status.at("encrypted").dump()},
                    {"failed", count("failed")},
                    {"left", count("left")},
                    {"member_time", status.at("epoch").dump()},
                    {"members", std::to_string(members.size())}}},
                  {"tags", call(agent, "GET", "/v1/tags")}};
  if (wants_json(flags))
    return print_json(info);
  for (const auto& section : info.items()) {
    say(section.key() + ":");
    for (const auto& item : section.value().items())
      std::cout << '\t' << inert(item.key() + " = " + item.value().get<std::string>()) << '\n';
  }
}

void monitor_as_serf(const serf_flags& flags) {
  agent_of(flags).follow(
      "/v1/log?level=" + log_level_for(flags.last("log-level", "info")), [](const json& line) {
        const auto& levels = log_line::levels;
        return static_cast<bool>(
            std::cout << as_serf_logs_it(
                {std::chrono::system_clock::time_point{1ms
                                                       * line.at("unix_ms").get<std::int64_t>()},
                 static_cast<std::size_t>(
                     std::ranges::find(levels, line.at("level").get<std::string>())
                     - levels.begin()),
                 line.at("text")})
                      << std::endl);
      });
}

struct serf_verb {
  std::string help;
  std::string flags;
  void (*run)(const serf_flags&) = nullptr;
};

std::map<std::string, serf_verb> serf_verbs() {
  const std::string rpc = " rpc-addr rpc-auth ";
  auto version = [](const serf_flags&) {
    std::cout << "Rapid v" RAPID_VERSION
                 ", with Serf's command line\nAgent Protocol: 1 (Understands back to: 1)\n";
  };
  return {
      {"agent", {"Run one member", serf_agent_flags()}},
      {"event", {"Send NAME [PAYLOAD] to all members", rpc + "coalesce? ", event_as_serf}},
      {"force-leave", {"List the failed member NAME as having left", rpc + "prune? ", force_leave}},
      {"info", {"Show the agent's name, counts and tags", rpc + "format ", info_as_serf}},
      {"join", {"Merge with the clusters at ADDRESS...", rpc + "replay? ", join_as_serf}},
      {"keygen", {"Print a new key", " ", [](const serf_flags&) { say(generate_key()); }}},
      {"keys", {"List or rotate the keys", rpc + "install use remove list? ", keys_as_serf}},
      {"leave", {"Make the agent leave and exit", rpc, leave_as_serf}},
      {"members",
       {"List the members", rpc + "detailed? format name role status tag ", list_as_serf}},
      {"monitor", {"Follow the agent's log", rpc + "log-level ", monitor_as_serf}},
      {"query",
       {"Ask all members NAME [PAYLOAD]", rpc + "format node tag timeout no-ack? relay-factor ",
        query_as_serf}},
      {"tags", {"Change the agent's tags", rpc + "set delete ", tag_as_serf}},
      {"version", {"Print the version", " ", version}}};
}

int explain_usage(const std::string& name) {
  auto verbs = serf_verbs();
  if (name == "rtt" || name == "reachability") {
    say("Rapid has no " + name
        + " command; rapid status shows the round trips to the agent's subjects");
    return 1;
  }
  table rows;
  for (const auto& [verb, each] : verbs)
    rows.push_back({"    " + verb, each.help});
  print_table(std::cerr << "Usage: serf COMMAND [FLAGS], where serf COMMAND -h lists the flags\n\n",
              rows);
  return name == "-h" || name == "-help" || name == "--help" ? 0 : 127;
}

} // namespace

int run_as_serf(std::span<const std::string> words) {
  auto name = words.empty() ? "" : words.front();
  auto verbs = serf_verbs();
  auto verb =
      verbs.find(name == "-v" || name == "-version" || name == "--version" ? "version" : name);
  if (verb == verbs.end())
    return explain_usage(name);
  try {
    const serf_flags flags{words.subspan(1), verb->second.flags + "h? help? "};
    if (flags.has("h") || flags.has("help")) {
      std::cerr << "serf " << name << ": " << verb->second.help
                << ". It takes these of Serf's flags:\n";
      std::istringstream known{verb->second.flags};
      for (std::string flag; known >> flag;)
        std::cerr << "  -"
                  << (flag.ends_with('?') ? flag.substr(0, flag.size() - 1) : flag + "=VALUE")
                  << '\n';
    } else if (verb->second.run == nullptr) {
      return run_agent(program::agent, [&] { return read_serf_settings(flags); }) == success ? 0
                                                                                             : 1;
    } else {
      verb->second.run(flags);
    }
    return std::cout.flush() ? 0 : 1;
  } catch (const no_agent& problem) {
    say("Error connecting to Serf agent: " + without_keys(problem.what()));
  } catch (const std::exception& problem) {
    // Serf too writes its errors to standard output.
    say((name == "agent" ? "==> Error: " : "Error: ") + without_keys(problem.what()));
  }
  return 1;
}

} // namespace rapid::command
