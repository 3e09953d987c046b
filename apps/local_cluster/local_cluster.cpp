#include "local_cluster/local_cluster.hpp"

#include <algorithm>
#include <csignal>
#include <numeric>

#include <poll.h>
#include <unistd.h>

namespace rapid::local {

host_list hosts(std::size_t first, std::size_t last) {
  host_list result(last - first);
  std::iota(result.begin(), result.end(), first);
  return result;
}

local_cluster::local_cluster(std::string program)
    : program_(std::move(program)), subnet_("127." + std::to_string(getpid() / 256 % 200 + 20) + "."
                                            + std::to_string(getpid() % 256) + ".") {}

local_cluster::~local_cluster() {
  for (auto& process : all_)
    process->signal(SIGKILL);
}

agent_process& local_cluster::start(std::size_t host, const host_list& seeds,
                                    std::vector<std::string> flags) {
  flags.insert(flags.begin(), {program_, "agent", "--http", "off", "--bind", address_of(host)});
  for (auto seed : seeds)
    flags.insert(flags.end(), {"--join", address_of(seed)});
  return run(host, flags);
}

agent_process& local_cluster::run(std::size_t host, const std::vector<std::string>& command) {
  return *(latest_[host] = all_.emplace_back(std::make_unique<agent_process>(command)).get());
}

bool local_cluster::wait(const std::function<bool()>& done, clock::duration limit) {
  auto end = clock::now() + limit;
  while (!done()) {
    if (clock::now() > end)
      return false;
    std::vector<pollfd> watched;
    for (const auto& process : all_)
      for (auto descriptor : process->descriptors())
        watched.push_back({descriptor, POLLIN, 0});
    poll(watched.data(), watched.size(), 20);
    for (std::size_t i = 0; i < watched.size(); ++i)
      if (watched[i].revents != 0)
        all_[i / 2]->read(i % 2);
  }
  return true;
}

bool local_cluster::all_see(const host_list& group, std::size_t size) const {
  return std::ranges::all_of(group, [&](auto host) {
    const auto& views = (*this)[host].views();
    return !views.empty() && views.back().size == size
           && views.back().config_id == (*this)[group.front()].views().back().config_id;
  });
}

bool local_cluster::agreed() const {
  std::map<std::pair<std::string, std::uint64_t>, std::string> seen;
  for (const auto& process : all_)
    for (const auto& view : process->views())
      if (seen.try_emplace({view.lineage, view.epoch}, view.config_id).first->second
          != view.config_id)
        return false;
  return true;
}

} // namespace rapid::local
