#include "apps/sim/detector_study.hpp"
#include "apps/sim/scenario.hpp"
#include "apps/sim/sensitivity_study.hpp"
#include "apps/sim/soak.hpp"

#include <CLI/CLI.hpp>
#include <nlohmann/json.hpp>

#include <unistd.h>

#include <charconv>
#include <csignal>
#include <iomanip>
#include <iostream>

namespace rapid::sim {
namespace {

using json = nlohmann::ordered_json;

/// Fewer seeds than this may miss a rare path by chance.
constexpr std::uint64_t seeds_for_all_paths = 200;

std::string replay_line;

/// An assertion in the protocol aborts, and that too must leave the way to replay it.
void remember_replay(const std::string& arguments) {
  replay_line = "replay with: rapid-sim " + arguments + " --verbose\n";
  static_cast<void>(std::signal(SIGABRT, [](int) {
    [[maybe_unused]] auto written = write(STDERR_FILENO, replay_line.data(), replay_line.size());
    _exit(1);
  }));
}

void complain(const std::vector<checker::violation>& violations) {
  for (const auto& broken : violations)
    std::cerr << "broken " << broken.invariant << ": " << broken.detail << '\n';
  if (!violations.empty())
    std::cerr << replay_line;
}

std::string hex(std::uint64_t value) {
  std::ostringstream text;
  text << std::hex << std::setw(16) << std::setfill('0') << value;
  return text.str();
}

void print(const json& report, bool as_json) {
  if (as_json) {
    std::cout << report.dump() << '\n';
    return;
  }
  for (const auto& [key, value] : report.items())
    std::cout << std::left << std::setw(17) << key
              << (value.is_string() ? value.get<std::string>() : value.dump()) << '\n';
}

std::string mode_flags(const scenario& plan) {
  return (plan.ensemble > 0 ? " --ensemble " + std::to_string(plan.ensemble) : "")
         + (plan.zones ? " --topology zones" : "") + (plan.steady ? " --probing steady" : "")
         + (plan.patterns ? " --patterns" : "");
}

std::string launch_flag(const scenario& plan) {
  auto count = plan.launch / std::chrono::milliseconds{1};
  return count > 0 ? " --launch-ms " + std::to_string(count) : "";
}

std::string cores_flags(const scenario& plan) {
  return plan.cores == 0 ? ""
                         : " --cores " + std::to_string(plan.cores) + " --packet-us "
                               + std::to_string(plan.packet_cost / std::chrono::microseconds{1});
}

double rounded(double value) {
  return std::round(value * 1000) / 1000;
}

/// One line a row.
int print_rows(const json& rows, bool as_json) {
  if (as_json) {
    std::cout << rows.dump() << '\n';
    return 0;
  }
  for (const auto& [key, value] : rows.front().items())
    std::cout << std::left << std::setw(20) << key;
  for (const auto& row : rows) {
    std::cout << '\n';
    for (const auto& value : row)
      std::cout << std::setw(20) << (value.is_string() ? value.get<std::string>() : value.dump());
  }
  std::cout << '\n';
  return 0;
}

int run_detectors(std::uint64_t seed, int minutes, bool as_json) {
  json rows;
  for (const auto& row : study_detectors(seed, minutes))
    rows.push_back({{"link", row.link},
                    {"detector", row.detector},
                    {"seconds_to_alert", rounded(row.seconds_to_alert)},
                    {"false_alerts", rounded(row.false_alerts)},
                    {"wrongly_removed", row.wrongly_removed},
                    {"packets_a_second", rounded(row.packets_a_second)}});
  return print_rows(rows, as_json);
}

int run_sensitivity(std::uint64_t seed, int repetitions, bool as_json) {
  json rows;
  for (const auto& row : study_sensitivity(seed, repetitions))
    rows.push_back({{"H", row.high},
                    {"L", row.low},
                    {"failures", row.failures},
                    {"percent_at_once", rounded(100 * row.conflicts_at_once)},
                    {"percent_settled", rounded(100 * row.conflicts_settled)}});
  return print_rows(rows, as_json);
}

int run_one(const scenario& plan, bool as_json) {
  remember_replay("run " + plan.name + " --nodes " + std::to_string(plan.nodes) + " --faulty "
                  + std::to_string(plan.faulty) + " --seed " + std::to_string(plan.seed)
                  + mode_flags(plan) + launch_flag(plan) + cores_flags(plan));
  auto result = run_scenario(plan);
  auto sizes = json::array();
  for (const auto& [size, seen] : result.sizes)
    sizes.push_back(
        {{"size", size}, {"first", rounded(seen.first)}, {"last", rounded(seen.second)}});
  print({{"scenario", plan.name},
         {"nodes", plan.nodes},
         {"faulty", plan.faulty},
         {"seed", plan.seed},
         {"agreed", result.agreed},
         {"converged", result.converged},
         {"views", result.views},
         {"wrongly_removed", result.wrongly_removed},
         {"seconds", result.seconds},
         {"bytes_per_node", result.bytes_per_node},
         {"sizes", sizes},
         {"bytes_a_second",
          {{"mean", std::lround(result.traffic.mean_a_second)},
           {"p99", result.traffic.p99_a_second},
           {"most", result.traffic.most_a_second},
           {"over_seconds", std::lround(result.window_seconds)}}},
         {"busiest_ratio", rounded(result.traffic.busiest_over_median)},
         {"idle_bytes", std::lround(result.idle_bytes)},
         {"server_idle", std::lround(result.server_idle_bytes)},
         {"trace_hash", hex(result.trace_hash)}},
        as_json);
  complain(result.violations);
  return result.violations.empty() ? 0 : 1;
}

std::pair<std::uint64_t, std::uint64_t> parse_seeds(std::string_view text) {
  auto number = [](std::string_view digits) -> std::optional<std::uint64_t> {
    std::uint64_t value = 0;
    auto [stop, error] = std::from_chars(digits.begin(), digits.end(), value);
    return error == std::errc{} && stop == digits.end() ? std::optional{value} : std::nullopt;
  };
  auto dots = text.find("..");
  auto first = number(text.substr(0, dots));
  auto last = dots == std::string_view::npos ? first : number(text.substr(dots + 2));
  if (!first || !last || *first > *last)
    throw std::invalid_argument("--seeds '" + std::string{text}
                                + "' is not FIRST..LAST, such as 1..300");
  return {*first, *last};
}

int run_soak(const std::string& seeds, bool keep_going, const scenario& plan, bool as_json) {
  auto [first, last] = parse_seeds(seeds);
  std::map<std::string, std::uint64_t> rare_paths;
  std::vector<std::uint64_t> failed;
  std::uint64_t trace_hash = 0;
  std::uint64_t done = 0;
  for (; done <= last - first && (keep_going || failed.empty()); ++done) {
    auto seed = first + done;
    remember_replay("soak --seeds " + std::to_string(seed) + ".." + std::to_string(seed)
                    + mode_flags(plan));
    auto result = soak(seed, {plan.verbose, plan.ensemble, plan.patterns});
    trace_hash = trace_hash * 31 + result.trace_hash;
    for (const auto& [path, count] : result.rare_paths)
      rare_paths[path] += count;
    complain(result.violations);
    if (!result.violations.empty())
      failed.push_back(seed);
    if (done % 1000 == 999)
      std::cerr << done + 1 << " seeds done\n";
  }
  auto passed = failed.empty();
  for (const auto& [path, count] : rare_paths) {
    if (count == 0 && done >= seeds_for_all_paths) {
      std::cerr << "no seed reached the path '" << path << "'\n";
      passed = false;
    }
  }
  print({{"passed", passed},
         {"seeds", done},
         {"failed_seeds", failed},
         {"rare_paths", rare_paths},
         {"trace_hash", hex(trace_hash)}},
        as_json);
  return passed ? 0 : 1;
}

CLI::App& add_run_command(CLI::App& app, scenario& plan) {
  auto& one = *app.add_subcommand("run", "Run one scenario");
  one.add_option("scenario", plan.name)->required()->check(CLI::IsMember(scenario_names()));
  one.add_option("--nodes", plan.nodes, "How many members")->required();
  one.add_option("--faulty", plan.faulty, "How many of them are faulty (default: 10%, at most 10)");
  one.add_option("--seed", plan.seed, "The same seed gives the same run")->capture_default_str();
  one.add_option_function<std::string>(
         "--topology", [&](const auto& word) { plan.zones = word == "zones"; },
         "Who observes whom (default: rings)")
      ->check(CLI::IsMember({"rings", "zones"}));
  one.add_option_function<std::string>(
         "--probing", [&](const auto& word) { plan.steady = word == "steady"; },
         "Whether observers take turns (default: quiet)")
      ->check(CLI::IsMember({"quiet", "steady"}));
  auto* cores = one.add_option("--cores", plan.cores,
                               "Let all members share so many cores (default: work takes no time)")
                    ->check(CLI::Range(1, 1024));
  one.add_option_function<int>(
         "--packet-us", [&](int count) { plan.packet_cost = std::chrono::microseconds{count}; },
         "The microseconds of a core that each packet costs (default: 60)")
      ->check(CLI::Range(1, 100000))
      ->needs(cores);
  one.add_option_function<int>(
         "--window", [&](int seconds) { plan.window = std::chrono::seconds{seconds}; },
         "Measure traffic for at least so many seconds after the view change")
      ->check(CLI::Range(1, 3600));
  one.add_option_function<int>(
         "--launch-ms", [&](int count) { plan.launch = std::chrono::milliseconds{count}; },
         "Spread the starts of a bootstrap over so many milliseconds")
      ->check(CLI::Range(0, 60000));
  return one;
}

int run(int argc, char** argv) {
  CLI::App app{"Runs Rapid's own actors on a simulated network, and checks what they publish",
               "rapid-sim"};
  scenario plan;
  auto& one = add_run_command(app, plan);
  auto minutes = 60;
  auto& detectors = *app.add_subcommand("detectors", "Compare the detectors under loss and jitter");
  detectors.add_option("--minutes", minutes, "Simulated, for each row")
      ->capture_default_str()
      ->check(CLI::Range(1, 10000));

  auto repetitions = 20;
  auto& sensitivity =
      *app.add_subcommand("sensitivity", "Count conflicting proposals, by H, L and failures");
  sensitivity.add_option("--repetitions", repetitions, "Of each row, with 1,000 members")
      ->capture_default_str()
      ->check(CLI::Range(1, 1000));
  std::string seeds;
  auto keep_going = false;
  auto& many = *app.add_subcommand("soak", "Run random faults, as each seed chooses them");
  many.add_option("--seeds", seeds, "Which seeds")->type_name("FIRST..LAST")->required();
  many.add_flag("--keep-going", keep_going, "Do not stop at the first seed that fails");
  many.add_flag("--patterns", plan.patterns, "Run the patterns under every seed");
  auto as_json = false;
  for (auto* command : {&one, &many}) {
    command->add_option("--ensemble", plan.ensemble, "Let that many servers decide")
        ->check(CLI::IsMember({3, 5}));
    command->add_flag("--verbose", plan.verbose, "Log the faults and every member");
  }
  for (auto* command : app.get_subcommands({}))
    command->add_flag("--json", as_json, "Print one line of JSON");
  app.require_subcommand(1);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& problem) {
    if (problem.get_exit_code() == 0)
      return app.exit(problem);
    throw std::invalid_argument(problem.what());
  }
  if (many)
    return run_soak(seeds, keep_going, plan, as_json);
  if (sensitivity)
    return run_sensitivity(plan.seed, repetitions, as_json);
  if (detectors)
    return run_detectors(plan.seed, minutes, as_json);
  if (one.count("--faulty") == 0)
    plan.faulty = default_faulty(plan.name, plan.nodes);
  return run_one(plan, as_json);
}

} // namespace
} // namespace rapid::sim

int main(int argc, char** argv) {
  try {
    return rapid::sim::run(argc, argv);
  } catch (const std::invalid_argument& problem) {
    std::cerr << "rapid-sim: " << problem.what() << '\n';
    return 2;
  } catch (const std::exception& problem) {
    std::cerr << "rapid-sim: " << problem.what() << '\n' << rapid::sim::replay_line;
    return 1;
  }
}
