#include "actors/api/option_table.hpp"
#include "actors/membership/membership_actor.hpp"
#include "actors/platform/simulated/simulated_links.hpp"
#include "rapid/testing.hpp"

namespace rapid::testing {

using namespace detail;

struct cluster::parts {
  struct run {
    std::shared_ptr<simulated_process> process;
    membership member;
    bool is_client = false;
  };

  parts(std::uint64_t seed, const caf::actor_system_config* config)
      : time(seed, config),
        links(std::make_shared<simulated_links>(time, network,
                                                config != nullptr
                                                    ? simulated_links::fidelity::full
                                                    : simulated_links::fidelity::none)) {}

  timeline time;
  simulated_network network{time};
  std::shared_ptr<simulated_links> links;
  std::map<address, run> runs;
};

cluster::cluster(std::uint64_t seed) : parts_(std::make_unique<parts>(seed, nullptr)) {}

cluster::cluster(const caf::actor_system_config& config, std::uint64_t seed)
    : parts_(std::make_unique<parts>(seed, &config)) {}

cluster::~cluster() {
  for (const auto& [where, each] : parts_->runs)
    crash(each.member);
  parts_->time.clear();
  parts_->links->clear();
}

caf::actor_system& cluster::system() noexcept {
  return parts_->time.system();
}

membership cluster::start(options given) {
  given.seeds.clear();
  given.ensemble.clear();
  for (const auto& [where, each] : parts_->runs)
    if (each.process->is_running() && !each.is_client)
      given.seeds.push_back(to_string(where));
  auto checked = check_options(given);
  auto number = parts_->runs.size() + 1;
  checked.self = {std::array<std::uint8_t, 4>{127, 1, static_cast<std::uint8_t>(number >> 8U),
                                              static_cast<std::uint8_t>(number)},
                  default_port};
  auto process = std::make_shared<simulated_process>(parts_->time, parts_->network, checked.self);
  auto member =
      start_membership(system(),
                       std::make_shared<context>(checked, process, std::make_shared<counters>(),
                                                 given.logger, process, nullptr),
                       std::make_shared<configuration_pool>(), parts_->links->carrier_for(process));
  parts_->runs.emplace(checked.self, parts::run{process, member, given.client});
  return member;
}

void cluster::crash(const membership& member) {
  parts_->runs.at(member.address()).process->close();
  tell_exit(member.actor(), caf::exit_reason::kill);
}

void cluster::pause(const membership& member, std::chrono::nanoseconds span) {
  auto process = parts_->runs.at(member.address()).process;
  process->pause();
  parts_->time.after(span, [process] { process->resume(); });
}

void cluster::cut_off(const std::vector<membership>& members) {
  std::set<address> side;
  for (const auto& member : members)
    side.insert(member.address());
  auto crosses = [side](const address& from, const address& to) {
    return side.contains(from) != side.contains(to);
  };
  parts_->network.add({.applies = crosses, .loss = 1});
}

void cluster::heal() {
  parts_->network.heal();
}

void cluster::advance(std::chrono::nanoseconds span) {
  parts_->time.run_for(span);
}

bool cluster::advance_until(const std::function<bool()>& done, std::chrono::nanoseconds limit) {
  return parts_->time.run_until(done, limit);
}

} // namespace rapid::testing
