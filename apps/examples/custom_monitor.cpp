// Two ways to judge edges yourself. Run: custom_monitor, then
// custom_monitor --rapid.bind=127.0.0.1:7947 --rapid.seeds=127.0.0.1:7946 [--actor]
#include <iostream>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>
#include <rapid/rapid.hpp>

using namespace std::chrono_literals;
using rapid::portable::mail; // On CAF 1.x alone, write self->mail(…).

// A policy: five slow or lost probes in a row are as bad as silence.
const rapid::verdict_policy too_slow = [slow = 0](const rapid::probe_result& probe) mutable {
  slow = probe.answered && probe.round_trip < 100ms ? 0 : slow + 1;
  return slow >= 5;
};

// An actor can also keep timers and ask other actors. This one gives up on its subject when a timer
// runs out that each answer sets anew.
caf::behavior dead_mans_switch(caf::event_based_actor* self, const rapid::monitored_edge& edge) {
  auto answers = std::make_shared<int>(0);
  mail(self, 0).delay(3s).send(self);
  return {
      [=](const rapid::probe_result& probe) {
        if (!probe.answered)
          return;
        mail(self, rapid::verdict{false}).send(edge.observer);
        mail(self, ++*answers).delay(3s).send(self);
      },
      [=](int answers_then) {
        if (answers_then == *answers)
          mail(self, rapid::verdict{true}).send(edge.observer);
      },
  };
}

struct monitor_config : caf::actor_system_config {
  monitor_config() {
    opt_group{custom_options_, "global"}.add(use_actor, "actor", "judge by an actor");
  }
  bool use_actor = false;
};

int main(int argc, char** argv) {
  monitor_config config;
  rapid::configure(config);
  auto error = config.parse(argc, argv);
  if (rapid::portable::helptext_printed(config))
    return 0;
  caf::actor_system system{config};
  auto node = error ? error
                    : rapid::spawn_membership(
                        system, config.use_actor ? rapid::options{.monitor = dead_mans_switch}
                                                 : rapid::options{.policy = too_slow});
  if (!node) {
    std::cerr << rapid::describe(node.error()) << '\n';
    return 1;
  }
  system.spawn([views = node->views()](caf::event_based_actor* self) -> caf::behavior {
    views.join(self);
    return {[](const rapid::view_change& change) {
      std::cout << "size " << change.view.size() << std::endl;
    }};
  });
}
