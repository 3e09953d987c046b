#include "command/demo.hpp"

#include <csignal>
#include <filesystem>
#include <iomanip>
#include <set>

#include "local_cluster/local_cluster.hpp"

namespace rapid::command {
namespace {

using namespace std::chrono_literals;
using local::hosts;
using local::local_cluster;

constexpr std::size_t agents = 20;
constexpr std::size_t survivors = 15;

volatile std::sig_atomic_t interrupted = 0;

void check(bool holds, const std::string& claim) {
  if (interrupted != 0)
    throw std::runtime_error("interrupted");
  if (!holds)
    throw std::runtime_error("the demo failed: it is not true that " + claim);
}

void await_size(local_cluster& cluster, std::size_t size) {
  auto done =
      cluster.wait([&] { return interrupted != 0 || cluster.all_see(hosts(0, size), size); }, 60s);
  check(done, std::to_string(size) + " agents see each other within a minute");
}

double seconds(local::clock::duration span) {
  return std::chrono::duration<double>{span}.count();
}

std::string summary_of(const local::printed_view& view) {
  return "epoch " + std::to_string(view.epoch) + ", " + std::to_string(view.size)
         + " members, config_id " + view.config_id.substr(0, 12);
}

void form(local_cluster& cluster) {
  std::cout << "Starting " << agents << " agents, each a process of its own on loopback."
            << std::endl;
  auto start = local::clock::now();
  cluster.start(0, {}, {"--name", "agent-0"});
  await_size(cluster, 1);
  for (auto i : hosts(1, agents))
    cluster.start(i, {0}, {"--name", "agent-" + std::to_string(i)});
  await_size(cluster, agents);
  std::cout << "They form a cluster in " << seconds(local::clock::now() - start)
            << " s: " << summary_of(cluster[0].views().back()) << ".\n\n";
}

void crash(local_cluster& cluster) {
  // An observer opens its lifeline once a new subject has answered a probe.
  cluster.wait([] { return interrupted != 0; }, 2s);
  auto before = cluster[0].views().back().epoch;
  std::set<std::string> killed;
  std::cout << "Killing " << agents - survivors << " of them with SIGKILL." << std::endl;
  auto start = local::clock::now();
  for (auto i : hosts(survivors, agents)) {
    cluster[i].signal(SIGKILL);
    killed.insert(cluster.address_of(i));
  }
  await_size(cluster, survivors);
  cluster.wait([] { return interrupted != 0; }, 2s); // A second change would show by now.

  const auto& first = cluster[0].views().back();
  std::set<std::string> removed;
  std::cout << "The view changes, and removes:\n";
  for (const auto& gone : first.removed) {
    std::cout << "  " << gone.name << " (" << gone.address << "): " << gone.reason << '\n';
    removed.insert(gone.address);
  }
  check(removed == killed, "one view change removes exactly the killed agents");
  std::cout << "\nWhat each survivor saw:\n";
  auto slowest = start;
  for (auto i : hosts(0, survivors)) {
    const auto& view = cluster[i].views().back();
    std::cout << "  agent-" << std::left << std::setw(3) << i << summary_of(view) << ", after "
              << seconds(view.seen_at - start) << " s\n";
    check(view.epoch == before + 1 && view.config_id == first.config_id,
          "every survivor has the same next view");
    slowest = std::max(slowest, view.seen_at);
  }
  check(cluster.agreed(), "the agents agree on every epoch");
  std::cout << "\nOne view change, " << seconds(slowest - start) << " s after the kill. All "
            << survivors << " survivors agree." << std::endl;
}

} // namespace

exit_status run_demo() {
  for (auto number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE})
    static_cast<void>(std::signal(number, [](int which) { interrupted = which; }));
  std::cout << std::fixed << std::setprecision(2);
  try {
    local_cluster cluster{std::filesystem::read_symlink("/proc/self/exe")};
    form(cluster);
    crash(cluster);
    return success;
  } catch (const std::exception& problem) {
    return fail(failure, problem.what());
  }
}

} // namespace rapid::command
