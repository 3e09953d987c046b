// Run: watch_views, then watch_views --rapid.bind=127.0.0.1:7947 --rapid.seeds=127.0.0.1:7946
#include <iostream>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>
#include <rapid/rapid.hpp>

caf::behavior listener(caf::event_based_actor* self, const rapid::actor_group& views) {
  views.join(self); // The current view arrives first, then each change, in order.
  return {[](const rapid::view_change& change) {
    for (const auto& member : change.joined)
      std::cout << member.name() << " joined\n";
    for (const auto& [member, reason] : change.removed)
      std::cout << member.name() << ' ' << to_string(reason) << '\n';
    std::cout << "epoch " << change.view.epoch() << ": size " << change.view.size() << std::endl;
  }};
}

int report(const caf::error& error) {
  std::cerr << rapid::describe(error) << '\n';
  return 1;
}

int main(int argc, char** argv) {
  caf::actor_system_config config;
  rapid::configure(config);
  if (auto error = config.parse(argc, argv))
    return report(error);
  if (rapid::portable::helptext_printed(config))
    return 0;
  caf::actor_system system{config};
  auto node = rapid::spawn_membership(system, {.tags = {{"role", "backend"}}});
  if (!node)
    return report(node.error());
  system.spawn(listener, node->views());
} // The actor system waits here until the member leaves.
