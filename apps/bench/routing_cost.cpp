// Times a routed request beside a plain CAF remote request to the same actor, and prints both in
// microseconds, once a round. Start one with `server`, and then one with `client` that joins it.

#include <iostream>

#include <caf/actor_system_config.hpp>
#include <caf/io/middleman.hpp>
#include <caf/scoped_actor.hpp>
#include <rapid/patterns.hpp>

namespace {

constexpr int requests = 5000;
constexpr int rounds = 9;

caf::behavior echo(caf::event_based_actor* self) {
  return {[](int number) { return number; }, [self](caf::get_atom) { return caf::actor{self}; }};
}

void ask_in_turn(caf::event_based_actor* self, const caf::actor& target, int left) {
  if (left > 0)
    self->request(target, caf::infinite, left).then([=](int) {
      ask_in_turn(self, target, left - 1);
    });
}

double microseconds_a_request(caf::scoped_actor& self, const caf::actor& target) {
  auto start = std::chrono::steady_clock::now();
  self->wait_for(self->spawn(ask_in_turn, target, requests));
  return std::chrono::duration<double, std::micro>{std::chrono::steady_clock::now() - start}.count()
         / requests;
}

void measure(caf::actor_system& system, const caf::actor& routed) {
  caf::scoped_actor self{system};
  caf::actor plain;
  self->request(routed, caf::infinite, caf::get_atom::value)
      .receive([&](const caf::actor& raw) { plain = raw; },
               [](const caf::error& error) { std::cerr << rapid::describe(error) << '\n'; });
  for (int round = 0; plain && round < rounds; ++round)
    std::cout << "round " << microseconds_a_request(self, plain) << ' '
              << microseconds_a_request(self, routed) << std::endl;
}

} // namespace

int main(int argc, char** argv) {
  caf::actor_system_config config;
  config.load<caf::io::middleman>().set("scheduler.policy", caf::atom("sharing"));
  rapid::configure(config);
  if (argc < 2 || config.parse(argc - 1, argv + 1))
    return 2;
  caf::actor_system system{config};
  auto member = rapid::spawn_membership(system);
  auto node = member ? rapid::patterns::start(*member) : member.error();
  if (!node)
    std::cerr << rapid::describe(node.error()) << '\n';
  else if (argv[1] == std::string_view{"server"})
    return node->register_actor("echo", system.spawn(echo)) ? 1 : 0;
  else
    measure(system, node->router("echo", "", rapid::patterns::routing::round_robin));
  if (member)
    caf::anon_send(member->actor(), rapid::leave{});
  return node ? 0 : 1;
}
