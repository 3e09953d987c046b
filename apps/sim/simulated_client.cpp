#include "apps/sim/simulated_client.hpp"

#include <caf/event_based_actor.hpp>

#include "actors/membership/membership_actor.hpp"

namespace rapid::sim {

simulated_client::simulated_client(simulated_cluster& cluster, std::size_t host,
                                   std::vector<detail::host_and_port> seeds)
    : process(std::make_shared<detail::simulated_process>(cluster.time, cluster.network,
                                                          address_of(host))),
      member(start(cluster, std::move(seeds))) {
  // Like a server, it publishes views and must be in none.
  auto serial = cluster.check.add_process(address_of(host), true);
  auto listener = cluster.time.system().spawn([&cluster, serial, own = seen_]() -> caf::behavior {
    return {[&cluster, serial, own](const view_change& change) {
              cluster.check.observe(serial, change);
              cluster.first_seen.try_emplace(change.view.id(), cluster.time.now());
              own->view = change.view;
            },
            [own](const rapid::status& latest) { own->status = latest; }};
  });
  member.statuses().join(listener);
  member.views().join(listener);
}

membership simulated_client::start(simulated_cluster& cluster,
                                   std::vector<detail::host_and_port> seeds) const {
  auto options = cluster.defaults;
  options.self = process->where();
  options.seeds = std::move(seeds);
  options.is_client = true;
  return detail::start_membership(
      cluster.time.system(),
      std::make_shared<detail::context>(std::move(options), process, count, nullptr, process,
                                        nullptr),
      std::make_shared<detail::configuration_pool>(), cluster.pattern_links->carrier_for(process));
}

void simulated_client::crash() const {
  process->close();
  caf::anon_send_exit(member.actor(), caf::exit_reason::kill);
}

} // namespace rapid::sim
