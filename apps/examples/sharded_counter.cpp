// Counters, spread over a cluster. Type a word, and its counter goes up by one.
// Run: sharded_counter, then sharded_counter --rapid.bind=127.0.0.1:7947
// --rapid.seeds=127.0.0.1:7946
// With the path of a database after the flags, the counts also outlive crashes.

#include <iostream>

#include <caf/actor_system_config.hpp>
#include <caf/io/middleman.hpp>
#include <caf/scoped_actor.hpp>
#include <caf/typed_event_based_actor.hpp>
#include <rapid/patterns.hpp>
#include <rapid/sqlite.hpp>

using rapid::portable::mail; // On CAF 1.x alone, write self->mail(…).

// The first string in a message is the entity's key.
using counter = caf::typed_actor<rapid::portable::signature<int(std::string, int)>>;

counter::behavior_type count(counter::pointer, const rapid::patterns::stored<int>& total) {
  std::cout << "hosting " + total.key() + "\n" << std::flush;
  return {[total](const std::string&, int amount) { return total.save_then(*total += amount); }};
}

caf::error serve(const rapid::patterns::node& node, caf::actor_system& system) {
  rapid::patterns::host_options hosting{.tag = "role=counter"};
  if (auto arguments = rapid::portable::remainder(system.config()); !arguments.empty()) {
    auto store = rapid::sqlite::open(arguments.front());
    if (!store)
      return store.error();
    hosting.store = *store;
  }
  if (auto error = node.host_entities<int>("counter", hosting, count))
    return error;

  auto counters = node.entities<counter>("counter", "role=counter");
  const caf::scoped_actor self{system};
  for (std::string word; std::cin >> word;)
    mail(self, word, 1)
        .request(counters, caf::infinite)
        .receive(
            [&](int total) {
              std::cout << word + " = " + std::to_string(total) + "\n" << std::flush;
            },
            [](const caf::error& error) { std::cerr << rapid::describe(error) << '\n'; });
  return caf::none;
}

int main(int argc, char** argv) {
  caf::actor_system_config config;
  config.load<caf::io::middleman>();
  rapid::configure(config);
  auto error = config.parse(argc, argv);
  if (!error && !rapid::portable::helptext_printed(config)) {
    caf::actor_system system{config};
    auto member = rapid::spawn_membership(system, {.tags = {{"role", "counter"}}});
    auto node = member ? rapid::patterns::start(*member) : member.error();
    error = node ? serve(*node, system) : node.error();
    if (member)
      rapid::portable::send_to(member->actor(), rapid::leave{});
  }
  if (error)
    std::cerr << rapid::describe(error) << '\n';
  return error ? 1 : 0;
}
