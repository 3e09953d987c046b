#include <filesystem>

#include <CLI/CLI.hpp>
#include <rapid/keys.hpp>

#include "command/agent/agent.hpp"
#include "command/client_commands.hpp"
#include "command/demo.hpp"
#include "command/first_process.hpp"
#include "command/flags.hpp"
#include "command/serf/serf_command.hpp"
#include "command/suggestion.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace rapid::command {
namespace {

using action = std::function<exit_status()>;

constexpr auto main_examples = R"(Examples:
  rapid agent --name a &
  rapid agent --name b --bind 127.0.0.1:7947 --join 127.0.0.1:7946 --http off &
  rapid members

See rapid COMMAND --help for each command's flags.)";

constexpr auto agent_examples = R"(Examples:
  rapid agent
  rapid agent --bind 127.0.0.1:7947 --join 127.0.0.1:7946 --http 127.0.0.1:7381 --tag role=db
  rapid agent --config /etc/rapid/rapid.toml --event-handler view=./reload.sh

Flags beat variables such as RAPID_KEY_FILE, which beat the config file.
SIGTERM leaves gracefully. SIGHUP reloads tags, keys and handlers.)";

constexpr auto server_examples = R"(Example, for the first of three servers:
  rapid ensemble --bind 127.0.0.1:7001 --state-dir s1 \
    --peers 127.0.0.1:7001,127.0.0.1:7002,127.0.0.1:7003)";

class command_line {
public:
  command_line() {
    app_.set_version_flag("--version", "rapid " RAPID_VERSION);
    app_.allow_extras()->require_subcommand(0, 1)->footer(main_examples);
    app_.get_formatter()->column_width(36);
    add_program(program::agent, "agent", "Run one member", agent_examples);
    add_program(program::server, "ensemble", "Run one server of a centralized cluster",
                server_examples);
    add_client_commands();
    add("keygen", "Print a new cluster key", "Example: (umask 077; rapid keygen > cluster.key)",
        [] {
          return std::cout << generate_key() << std::endl ? success
                                                          : fail(failure, "cannot write the key");
        });
    // Only for the help: `main` takes it first.
    add("serf", "Take Serf's commands, flags and files", "", [] { return wrong_usage; });
    add("demo", "Run 20 agents on loopback, and kill 5", "Example: rapid demo", run_demo);
  }

  exit_status run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& problem) {
      return problem.get_exit_code() == 0 && app_.exit(problem) == 0
                 ? success
                 : fail(wrong_usage, problem.what());
    }
    reject_extras(app_);
    for (const auto* chosen : app_.get_subcommands()) {
      reject_extras(*chosen);
      return actions_.at(chosen->get_name())();
    }
    return fail(wrong_usage, "no command given; see rapid --help");
  }

private:
  CLI::App& add(const std::string& name, const std::string& help, const std::string& examples,
                action run) {
    actions_[name] = std::move(run);
    return *app_.add_subcommand(name, help)->footer(examples);
  }

  /// One value each time, or CLI11 would take `[::1]` for a list.
  static void add_repeated(CLI::App& to, const std::string& name, const std::string& value_name,
                           std::vector<std::string>& target, const std::string& help) {
    to.add_option(name, target, help)->type_name(value_name)->allow_extra_args(false);
  }

  void add_program(program which, const std::string& name, const std::string& help,
                   const std::string& examples) {
    auto& command = add(name, help, examples, [this, which, name] {
      given_values given;
      for (const auto& each : flags_of(which))
        for (const auto& text : app_.get_subcommand(name)->get_option("--" + each.name)->results())
          given[each.name].push_back({text, "--" + each.name});
      return run_agent(which, [&] { return read_settings(which, given); });
    });
    for (const auto& each : flags_of(which)) {
      if (each.takes == arity::none)
        command.add_flag("--" + each.name)->description(each.help);
      else
        command.add_option("--" + each.name)
            ->description(each.help)
            ->type_name(each.value_name)
            ->take_all();
    }
  }

  CLI::App& add_client(const std::string& name, const std::string& help, const std::string& example,
                       exit_status (*run)(const client_options&)) {
    auto& command = add(name, help, "Example: " + example, [this, run] { return run(client_); });
    command.add_option("--http", client_.http, "The agent's API (default: 127.0.0.1:7380)")
        ->type_name("ADDR")
        ->envname("RAPID_HTTP");
    command.add_option("--http-token-file", client_.token_file, "Holds the API's token")
        ->type_name("PATH")
        ->envname("RAPID_HTTP_TOKEN_FILE");
    command.add_option("--format", client_.format, "What to print (default: table)")
        ->type_name("table|json")
        ->check(CLI::IsMember({"table", "json"}).description(""));
    return command;
  }

  void add_message(CLI::App& to) {
    to.add_option("NAME", client_.name, "What handlers know it by")->required();
    to.add_option("PAYLOAD", client_.payload, "Their standard input");
    add_repeated(to, "--tag", "K[=V]", client_.filters, "Only the members with all such tags");
  }

  void add_client_commands() {
    auto& members = add_client("members", "List the members",
                               "rapid members --tag role=db --format json", list_members);
    add_repeated(members, "--tag", "K[=V]", client_.filters, "Only those with all such tags");
    add_client("watch", "Print each view and event as it comes", "rapid watch", watch_events)
        .add_flag("--user-events", client_.wants_user_events, "Those of rapid event too");
    add_client("status", "Show the agent's state, edges and pending alerts", "rapid status",
               show_status);
    auto& tags = add_client("tags", "Show or change the agent's tags",
                            "rapid tags --set role=db --delete draining", change_tags);
    add_repeated(tags, "--set", "K=V", client_.set, "Add or change a tag");
    add_repeated(tags, "--delete", "K", client_.erase, "Remove a tag");
    auto& keys = add_client("keys", "List the cluster's keys, or take a step of a rotation",
                            "rapid keys install new.key; rapid keys use new.key; "
                            "rapid keys remove old.key",
                            change_keys);
    keys.add_option("step", client_.key_step, "What all members do (default: list)")
        ->check(CLI::IsMember({"list", "install", "use", "remove"}));
    keys.add_option("file", client_.key_file, "Holds the key")->type_name("PATH");
    add_message(add_client("event", "Send an event to all members",
                           "rapid event deploy v2 --tag role=web", request_event));
    auto& query = add_client("query", "Ask all members, and print their answers",
                             "rapid query load --timeout 2s", request_query);
    add_message(query);
    add_repeated(query, "--name", "NAME", client_.names, "Only the members of that name");
    query.add_option("--timeout", client_.timeout, "For the slowest (default: 15s)")
        ->type_name("D");
    add_client("join", "Merge the agent's cluster with those at other seeds",
               "rapid join 127.0.0.1:7947", request_join)
        .add_option("SEEDS", client_.seeds, "Addresses or DNS names, with commas between")
        ->required();
    add_client("leave", "Make the agent leave and exit", "rapid leave", request_leave);
    add_client("reform", "Found a new lineage, if the quorum is gone for good", "rapid reform",
               request_reform);
  }

  void reject_extras(const CLI::App& command) const {
    if (command.remaining().empty())
      return;
    auto word = command.remaining().front();
    auto is_top = &command == &app_;
    auto help = "see rapid " + (is_top ? "" : command.get_name() + " ") + "--help";
    std::vector<std::string> names;
    if (is_top && !word.starts_with('-')) {
      for (const auto& entry : actions_)
        names.push_back(entry.first);
      throw std::invalid_argument("there is no command '" + word + "'"
                                  + suggest(word, names, "rapid ", help));
    }
    if (!word.starts_with('-'))
      throw std::invalid_argument("'" + word + "' belongs to no flag; " + help);
    for (const auto* option : command.get_options())
      std::ranges::copy(option->get_lnames(), std::back_inserter(names));
    word = word.substr(0, word.find('='));
    auto bare = word.substr(std::min(word.find_first_not_of('-'), word.size()));
    throw std::invalid_argument("there is no flag " + word + suggest(bare, names, "--", help));
  }

  CLI::App app_{"Stable and consistent cluster membership", "rapid"};
  std::map<std::string, action> actions_;
  client_options client_;
};

} // namespace
} // namespace rapid::command

int main(int argc, char** argv) {
#ifdef __GLIBC__
  // By default each large block that is freed raises this, and the heap then keeps that much.
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
#endif
  using namespace rapid::command;
  open_standard_streams();
  stay_behind_as_init();
  try {
    const std::vector<std::string> words{argv, argv + argc};
    if (argc > 0 && std::filesystem::path{words[0]}.filename() == "serf")
      return run_as_serf(std::span{words}.subspan(1));
    if (argc > 1 && words[1] == "serf")
      return run_as_serf(std::span{words}.subspan(2));
    return command_line{}.run(argc, argv);
  } catch (const std::invalid_argument& problem) {
    return fail(wrong_usage, problem.what());
  } catch (const std::exception& problem) {
    return fail(failure, problem.what());
  }
}
