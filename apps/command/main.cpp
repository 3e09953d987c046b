#include <CLI/CLI.hpp>
#include <rapid/keys.hpp>

#include "command/agent.hpp"
#include "command/demo.hpp"
#include "command/duration_text.hpp"
#include "command/key_file.hpp"

namespace rapid::command {
namespace {

void add_tags(tag_map& tags, const std::vector<std::string>& pairs) {
  for (const auto& pair : pairs) {
    auto equals = pair.find('=');
    if (equals == std::string::npos)
      throw CLI::ValidationError("--tag", "'" + pair + "' has no '='; write KEY=VALUE");
    tags[pair.substr(0, equals)] = pair.substr(equals + 1);
  }
}

/// An option that takes one of a few words.
template <class Value>
CLI::Option* add_choice(CLI::App& app, const std::string& flag, Value& target,
                        const std::vector<std::pair<std::string, Value>>& choices,
                        const std::string& help) {
  std::string words;
  for (const auto& choice : choices)
    words += (words.empty() ? "" : "|") + choice.first;
  auto choose = [&target, choices, flag, words](const std::string& word) {
    auto found = std::ranges::find(choices, word, &std::pair<std::string, Value>::first);
    if (found == choices.end())
      throw CLI::ValidationError(flag, "'" + word + "' is not one of " + words);
    target = found->second;
  };
  return app.add_option_function<std::string>(flag, choose, help)->type_name(words);
}

void add_duration(CLI::App& app, const std::string& flag, std::chrono::nanoseconds& target,
                  const std::string& help) {
  auto read = [&target, flag](const std::string& text) {
    auto span = parse_duration(text);
    if (!span)
      throw CLI::ValidationError(flag, "'" + text + "' is not a duration such as 500ms, 5s or 2m");
    target = *span;
  };
  app.add_option_function<std::string>(flag, read, help)->type_name("D");
}

void add_agent_flags(CLI::App& app, agent_options& given) {
  auto& member = given.member;
  app.add_option("--bind", member.bind, "Where to listen, for UDP and TCP")
      ->type_name("HOST[:PORT]")
      ->capture_default_str();
  app.add_option("--advertise", member.advertise, "What others dial (default: the bind address)")
      ->type_name("HOST[:PORT]");
  app.add_option("--join", member.seeds, "Seeds to join through (default: found a cluster)")
      ->type_name("A,B")
      ->delimiter(',');
  app.add_option("--expect", member.expect, "How many seeds there are, where a DNS name hides it")
      ->type_name("N")
      ->check(CLI::Range(1, 65536).description(""));
  app.add_option("--name", member.name, "A label (default: the advertised address)");
  app.add_option_function<std::vector<std::string>>(
         "--tag", [&](const auto& pairs) { add_tags(member.tags, pairs); },
         "Metadata, 4 KiB in all")
      ->type_name("K=V");
  app.add_option("--cluster", member.cluster, "Different names never mix")->capture_default_str();
  app.add_option_function<std::string>(
         "--key-file", [&](const auto& path) { member.keys = read_key_file(path); },
         "One key in base64, or a JSON array of them with the primary first")
      ->type_name("PATH");
  app.add_flag("--insecure", member.insecure, "Allow addresses beyond loopback with no key");
  app.add_option("--state-dir", member.state_dir, "Where to remember peers and rotated keys")
      ->type_name("DIR")
      ->check([](const std::string& path) { return path.empty() ? "it is empty" : ""; });
  add_choice(app, "--profile", member.profile, {{"lan", "lan"}, {"wan", "wan"}},
             "Timing (default: lan)");
  add_duration(app, "--probe-interval", member.probe_interval,
               "Between probes (default: 1s, or 3s for wan)");
  add_choice(app, "--rejoin", member.rejoin, {{"on", true}, {"off", false}},
             "After an eviction; with off, exit with status 3 (default: on)");
  add_duration(
      app, "--reform-after", member.reform_after,
      "Found a new lineage once there has been no quorum for at least this long (default: never)");
  add_choice(app, "--events", given.events,
             {{"full", event_detail::full},
              {"summary", event_detail::summary},
              {"off", event_detail::off}},
             "JSON lines on standard output (default: full)");
  app.add_option("--http", "The agent has no HTTP API yet")
      ->type_name("off")
      ->check([](const std::string& value) {
        return value == "off" ? "" : "the agent has no HTTP API yet, so only 'off' is accepted";
      });
}

int run(int argc, char** argv) {
  CLI::App app{"Stable and consistent cluster membership", "rapid"};
  app.set_version_flag("--version", "rapid " RAPID_VERSION);
  agent_options given;
  auto& agent = *app.add_subcommand("agent", "Run one member");
  add_agent_flags(agent, given);
  auto& demo = *app.add_subcommand("demo", "Run 20 agents on loopback, and kill 5");
  auto& keygen = *app.add_subcommand("keygen", "Print a new cluster key");
  app.require_subcommand(0, 1);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& problem) {
    return problem.get_exit_code() == 0 ? app.exit(problem) : fail(wrong_usage, problem.what());
  } catch (const std::invalid_argument& problem) {
    return fail(wrong_usage, problem.what());
  }
  if (keygen)
    return std::cout << generate_key() << std::endl ? success
                                                    : fail(cannot_start, "cannot write the key");
  if (agent)
    return run_agent(std::move(given));
  if (demo)
    return run_demo();
  return fail(wrong_usage, "no command given; see rapid --help");
}

} // namespace
} // namespace rapid::command

int main(int argc, char** argv) {
  try {
    return rapid::command::run(argc, argv);
  } catch (const std::exception& problem) {
    return rapid::command::fail(rapid::command::cannot_start, problem.what());
  }
}
