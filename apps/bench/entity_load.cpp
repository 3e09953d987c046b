// Asks 1,000 counters on another member. Start one with `host`, and then one with `load` that joins
// it. That one reads lines of `entities|router|plain IN_FLIGHT MILLISECONDS`, and for each prints
// `round`, the answers, the errors and the seconds. `router` and `plain` ask one actor, through a
// router and by its raw CAF handle.

#include <atomic>
#include <iostream>

#include <caf/actor_system_config.hpp>
#include <caf/io/middleman.hpp>
#include <caf/scoped_actor.hpp>
#include <rapid/patterns.hpp>

namespace {

using namespace std::chrono_literals;

constexpr std::size_t key_count = 1000;

struct round_state {
  caf::actor target;
  std::vector<std::string> keys;
  std::chrono::steady_clock::time_point end;
  std::atomic<std::uint64_t> answers = 0;
  std::atomic<std::uint64_t> errors = 0;
};

caf::behavior count(caf::event_based_actor* self) {
  return {[total = std::make_shared<int>(0)](const std::string&, int amount) {
            return *total += amount;
          },
          [self](caf::get_atom) { return caf::actor{self}; }};
}

/// One request after another, so each of these actors is one in flight.
void ask_in_turn(caf::event_based_actor* self, round_state* round, std::size_t turn) {
  if (std::chrono::steady_clock::now() >= round->end)
    return;
  self->request(round->target, caf::infinite, round->keys[turn % key_count], 1)
      .then(
          [=](int) {
            round->answers.fetch_add(1, std::memory_order_relaxed);
            ask_in_turn(self, round, turn + 1);
          },
          [=](const caf::error&) {
            ++round->errors;
            ask_in_turn(self, round, turn + 1);
          });
}

void measure(caf::scoped_actor& self, const caf::actor& target, std::size_t in_flight,
             std::chrono::milliseconds span) {
  auto began = std::chrono::steady_clock::now();
  round_state round{target, {}, began + span};
  for (std::size_t key = 0; key < key_count; ++key)
    round.keys.push_back(std::to_string(key));
  for (std::size_t i = 0; i < in_flight; ++i)
    self->spawn<caf::monitored>(
        [&round, i](caf::event_based_actor* asker) { ask_in_turn(asker, &round, 7 * i); });
  for (std::size_t i = 0; i < in_flight; ++i)
    self->receive([](const caf::down_msg&) {});
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
  std::cout << "round " << round.answers << ' ' << round.errors << ' ' << took.count() << std::endl;
}

void load(caf::actor_system& system, const rapid::patterns::node& node) {
  caf::scoped_actor self{system};
  std::map<std::string, caf::actor> targets{
      {"entities", node.entities("counters", "role=host")},
      {"router", node.router("counter", "role=host", rapid::patterns::routing::round_robin)}};
  self->request(targets["router"], caf::infinite, caf::get_atom_v)
      .receive([&](const caf::actor& raw) { targets["plain"] = raw; },
               [](const caf::error& error) { std::cerr << rapid::describe(error) << '\n'; });
  std::string way;
  std::size_t in_flight = 0;
  for (int span = 0; std::cin >> way >> in_flight >> span && targets[way];)
    measure(self, targets[way], in_flight, std::chrono::milliseconds{span});
}

caf::error host(caf::actor_system& system, const rapid::patterns::node& node) {
  if (auto error = node.register_actor("counter", system.spawn(count)))
    return error;
  return node.host_entities(
      "counters", "role=host", 10min,
      [](caf::event_based_actor* self, const rapid::patterns::instance&) { return count(self); });
}

} // namespace

int main(int argc, char** argv) {
  caf::actor_system_config config;
  config.load<caf::io::middleman>();
  rapid::portable::share_work(config);
  rapid::configure(config);
  if (argc < 2 || config.parse(argc - 1, argv + 1))
    return 2;
  caf::actor_system system{config};
  auto member = rapid::spawn_membership(system, {.tags = {{"role", argv[1]}}});
  auto node = member ? rapid::patterns::start(*member) : member.error();
  if (!node)
    std::cerr << rapid::describe(node.error()) << '\n';
  else if (argv[1] == std::string_view{"host"})
    return host(system, *node) ? 1 : 0;
  else
    load(system, *node);
  if (member)
    caf::anon_send(member->actor(), rapid::leave{});
  return node ? 0 : 1;
}
