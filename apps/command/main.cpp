#include <CLI/CLI.hpp>

#include "command/agent.hpp"
#include "command/demo.hpp"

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
  app.add_option("--name", member.name, "A label (default: the advertised address)");
  app.add_option_function<std::vector<std::string>>(
         "--tag", [&](const auto& pairs) { add_tags(member.tags, pairs); },
         "Metadata, 4 KiB in all")
      ->type_name("K=V");
  app.add_option("--cluster", member.cluster, "Different names never mix")->capture_default_str();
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
  app.require_subcommand(0, 1);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& problem) {
    return problem.get_exit_code() == 0 ? app.exit(problem) : fail(wrong_usage, problem.what());
  }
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
