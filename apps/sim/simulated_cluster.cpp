#include "apps/sim/simulated_cluster.hpp"

#include <iostream>
#include <numeric>

#include <caf/event_based_actor.hpp>
#include <spdlog/details/null_mutex.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>

#include "actors/membership/membership_actor.hpp"

namespace rapid::sim {
namespace {

class timeline_sink final : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
public:
  explicit timeline_sink(const detail::timeline& time) : time_(time) {}

private:
  void sink_it_(const spdlog::details::log_msg& entry) override {
    const std::chrono::duration<double> since =
        time_.now().time_since_epoch() - std::chrono::hours{1};
    std::cerr << fmt::format("{:9.3f} {}: {}\n", since.count(), entry.logger_name, entry.payload);
  }

  void flush_() override {}

  const detail::timeline& time_;
};

std::vector<bool> as_bitmap(const host_list& group) {
  std::vector<bool> bits(group.empty() ? 0 : std::ranges::max(group) + 1);
  for (auto host : group)
    bits[host] = true;
  return bits;
}

template <class Request, class... Answer>
void ask(caf::actor_system& system, const node& run, const Request& request,
         const std::function<void(const caf::error&)>& answer) {
  auto done = [answer](const caf::error& error) {
    if (answer)
      answer(error);
  };
  run.process->call([&system, actor = run.member->actor(), request, done] {
    system.spawn([=](caf::event_based_actor* self) {
      self->request(actor, caf::infinite, request)
          .then([done](const Answer&...) { done(caf::none); },
                [done](caf::error& error) { done(error); });
    });
  });
}

std::vector<detail::host_and_port> names_of(const host_list& group) {
  std::vector<detail::host_and_port> names;
  for (auto host : group)
    names.push_back({address_of(host).host()});
  return names;
}

bool has(const std::vector<bool>& bits, std::size_t host) {
  return host < bits.size() && bits[host];
}

} // namespace

host_list hosts(std::size_t first, std::size_t last) {
  host_list result(last - first);
  std::iota(result.begin(), result.end(), first);
  return result;
}

host_list without(host_list all, const host_list& some) {
  std::erase_if(all, [bits = as_bitmap(some)](auto host) { return has(bits, host); });
  return all;
}

address address_of(std::size_t host) {
  const std::array<std::uint8_t, 4> ip{127, 1, static_cast<std::uint8_t>(host >> 8U),
                                       static_cast<std::uint8_t>(host)};
  return {ip, detail::default_port};
}

std::size_t host_of(const address& where) {
  return std::size_t{where.ip()[2]} << 8U | where.ip()[3];
}

std::function<bool(const address&, const address&)> links(const host_list& from,
                                                          const host_list& to) {
  return [sources = as_bitmap(from), targets = as_bitmap(to)](const address& x, const address& y) {
    return has(sources, host_of(x)) && has(targets, host_of(y));
  };
}

tag_map own_tags_of(const member& who) {
  auto tags = who.tags();
  std::erase_if(tags, [](const auto& x) { return x.first.starts_with("rapid."); });
  return tags;
}

simulated_cluster::~simulated_cluster() {
  for (const auto& [host, run] : latest_)
    crash({host});
  time.clear();
}

node& simulated_cluster::start(std::size_t host, const host_list& seeds) {
  auto options = defaults;
  for (auto seed : seeds)
    options.seeds.push_back({address_of(seed).host()});
  return start_with(host, std::move(options));
}

node& simulated_cluster::start_with(std::size_t host, detail::settings options, double clock_rate) {
  options.self = address_of(host);
  options.probes_quietly = options.probes_quietly && has_window_policy && !options.policy
                           && !options.monitor && !options.is_server();
  if (!ensemble.empty() && !options.is_server()) {
    options.seeds = names_of(ensemble);
    options.reform_after = {};
  }
  auto& run = runs_.emplace_back(
      node{host, check.add_process(options.self, options.is_server()),
           std::make_shared<detail::simulated_process>(time, network, options.self, clock_rate),
           std::make_shared<detail::counters>()});
  latest_[host] = &run;
  run.is_server = options.is_server();
  run.is_stranger = options.cluster != defaults.cluster || options.keys != defaults.keys;
  run.started_at = time.now();
  run.asked_tags = {options.tags};
  if (disks.contains(host))
    run.disk = std::make_shared<process_disk>(disks[host], run.process);
  std::shared_ptr<spdlog::logger> logger;
  if (verbose) {
    logger = std::make_shared<spdlog::logger>(options.self.host(),
                                              std::make_shared<timeline_sink>(time));
    logger->set_level(spdlog::level::debug);
  }
  auto shared = std::make_shared<detail::context>(std::move(options), run.process, run.count,
                                                  logger, run.process, run.disk);
  run.member = detail::start_membership(
      time.system(), shared,
      share_configurations ? pool_ : std::make_shared<detail::configuration_pool>(),
      pattern_links->carrier_for(run.process));
  listen_to(run);
  if (on_start)
    on_start(run);
  return run;
}

void simulated_cluster::convene(std::size_t servers) {
  constexpr std::size_t first_host = 30000;
  ensemble = hosts(first_host, first_host + servers);
  defaults.rules.centralized = true;
  for (auto host : ensemble)
    start_server(host);
}

node& simulated_cluster::start_server(std::size_t host) {
  disks.try_emplace(host, std::make_shared<detail::simulated_disk>());
  auto options = defaults;
  options.peers = names_of(ensemble);
  return start_with(host, std::move(options));
}

host_list simulated_cluster::with_servers(host_list group) const {
  group.insert(group.end(), ensemble.begin(), ensemble.end());
  return group;
}

void simulated_cluster::listen_to(node& run) {
  auto listener = [this](caf::event_based_actor*, node* own) -> caf::behavior {
    auto& run = *own;
    return {
        [this, &run](const view_change& change) {
          check.observe(run.serial, change);
          if (network.cores)
            network.cores->serve(time.now(), detail::simulated_cores::view);
          run.view = change.view;
          run.last_removed = change.removed;
          run.view_at = time.now();
          ++run.views;
          run.past_views.emplace_back(change.view, time.now());
          first_seen.try_emplace(change.view.id(), time.now());
          if (!run.is_server)
            sizes_seen.try_emplace(change.view.size(), time.now(), time.now())
                .first->second.second = time.now();
        },
        [this, &run](const status& latest) {
          check.observe(run.serial, latest);
          run.status = latest;
          if (latest.id && owners_.try_emplace(latest.id, &run).second)
            run.ids.emplace_back(latest.id, time.now());
          run.was_evicted = run.was_evicted || latest.state == member_state::evicted;
          if (latest.state == member_state::left && run.crashed_at == instant::max())
            run.left_at = time.now();
        },
    };
  };
  auto actor = time.system().spawn(listener, &run);
  run.member->statuses().join(actor);
  run.member->views().join(actor);
}

void simulated_cluster::crash(const host_list& group) {
  for (auto host : group) {
    auto& run = (*this)[host];
    check.protect(run.serial, false);
    if (run.is_running())
      run.crashed_at = time.now();
    run.process->close();
    caf::anon_send_exit(run.member->actor(), caf::exit_reason::kill);
  }
}

void simulated_cluster::leave(const host_list& group) {
  for (auto host : group) {
    auto& run = (*this)[host];
    run.leaving = true;
    run.leave_asked_at = std::min(run.leave_asked_at, time.now());
    check.asked_to_leave(run.serial);
    run.process->call([actor = run.member->actor()] { caf::anon_send(actor, rapid::leave{}); });
  }
}

void simulated_cluster::set_tags(std::size_t host, tag_map tags) {
  auto& run = (*this)[host];
  // A slow process may get to two calls out of order, and the later one must stand.
  run.asked_tags.push_back(std::move(tags));
  run.process->call(
      [&run] { caf::anon_send(run.member->actor(), rapid::set_tags{run.asked_tags.back()}); });
}

void simulated_cluster::set_health(std::size_t host, bool well) {
  auto& run = (*this)[host];
  run.well = well; // As for tags, the later call must stand.
  run.was_sick = run.was_sick || !well;
  run.process->call([&run] { caf::anon_send(run.member->actor(), rapid::set_health{run.well}); });
}

void simulated_cluster::reform(std::size_t host,
                               const std::function<void(const caf::error&)>& answer) {
  ++reform_requests;
  ask(time.system(), (*this)[host], rapid::reform{}, answer);
}

void simulated_cluster::manage_keys(std::size_t host, const rapid::manage_keys& request,
                                    const std::function<void(const caf::error&)>& answer) {
  ask<rapid::manage_keys, key_census>(time.system(), (*this)[host], request, answer);
}

void simulated_cluster::split(const host_list& one, const host_list& other) {
  network.add({.applies = links(one, other), .loss = 1});
  network.add({.applies = links(other, one), .loss = 1});
}

void simulated_cluster::protect(const host_list& group, bool on) {
  for (auto host : group)
    check.protect((*this)[host].serial, on);
}

void simulated_cluster::launch(std::size_t size) {
  start(0, {});
  time.settle();
  for (auto host : hosts(1, size))
    start(host, {0});
}

void simulated_cluster::note(const std::string& what, const host_list& group) const {
  if (verbose)
    spdlog::logger{"--", std::make_shared<timeline_sink>(time)}.info("{} {}", what,
                                                                     fmt::join(group, " "));
}

bool simulated_cluster::converged(const host_list& group) const {
  if (group.empty())
    return std::ranges::all_of(ensemble, [&](auto host) {
      return (*this)[host].views > 0 && (*this)[host].view.size() == 0;
    });
  const auto& common = (*this)[group.front()].view;
  return common.size() == group.size() && std::ranges::all_of(group, [&](auto host) {
           const auto& run = (*this)[host];
           return run.is_running() && run.status.state == member_state::member
                  && run.view.id() == common.id();
         });
}

bool simulated_cluster::converge(const host_list& group, duration limit) {
  return time.run_until([&] { return converged(group); }, limit);
}

host_list simulated_cluster::running() const {
  host_list result;
  for (const auto& [host, run] : latest_)
    if (run->is_running() && !run->is_server)
      result.push_back(host);
  return result;
}

std::uint64_t simulated_cluster::total(counter which) const {
  std::uint64_t sum = 0;
  for (const auto& run : runs_)
    sum += (*run.count)[which];
  return sum;
}

} // namespace rapid::sim
