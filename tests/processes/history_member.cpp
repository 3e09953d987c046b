// A member whose singleton and entities print every moment at which they work, for patterns_test.
// With `tls` as its first argument, it loads CAF's TLS module, and with `unprotected` it does
// without. The word `stall` on its input makes the singleton's process stop in the middle of a
// handler. It also prints how each of its own requests ends. It keeps to the API of release 0.1.0,
// and is built on that too.

#include <csignal>
#include <iostream>

#include <caf/actor_system_config.hpp>
#include <caf/io/middleman.hpp>
#include <caf/openssl/manager.hpp>
#include <rapid/patterns.hpp>

using namespace std::chrono_literals;
using namespace rapid::patterns;

namespace {

void say(const std::string& line) {
  std::cout << line + "\n" << std::flush;
}

caf::behavior store(caf::event_based_actor*) {
  auto fence = std::make_shared<fencing_token>();
  return {[fence](const fencing_token& token) {
    if (token < *fence)
      say("refused a stale token");
    else if (std::exchange(*fence, token) != token)
      say("fence moved");
  }};
}

/// A write that a handler began, and that is retried until the stores are in reach again.
caf::behavior keep_writing(caf::event_based_actor* self, const caf::actor& stores,
                           const fencing_token& token) {
  self->set_error_handler([](const caf::error&) {});
  self->send(self, caf::tick_atom_v);
  return {[=](caf::tick_atom) {
    self->send(stores, token);
    self->delayed_send(self, 200ms, caf::tick_atom_v);
  }};
}

/// The monotonic clock is the same for all processes of a machine.
caf::behavior work(caf::event_based_actor* self, const instance& own, const caf::actor& stores) {
  self->send(self, caf::tick_atom_v);
  self->set_error_handler([](const caf::error&) {});
  return {
      [=](caf::tick_atom) {
        say("work " + (own.key.empty() ? "singleton" : own.key) + " "
            + std::to_string(own.token.epoch) + " " + std::to_string(own.token.serial) + " "
            + std::to_string(self->clock().now().time_since_epoch().count()));
        if (own.key.empty())
          self->send(stores, own.token);
        self->delayed_send(self, 40ms, caf::tick_atom_v);
      },
      [=](const std::string& request) {
        if (request == "stall" && std::raise(SIGSTOP) == 0)
          self->spawn(keep_writing, stores, own.token);
      },
  };
}

caf::behavior load(caf::event_based_actor* self, const caf::actor& entities) {
  self->send(self, 0);
  return {[=](int turn) {
    auto key = "entity-" + std::to_string(turn % 10);
    self->request(entities, caf::infinite, key)
        .then([key] { say("answered " + key); },
              [](const caf::error& error) { say("failed: " + rapid::describe(error)); });
    self->delayed_send(self, 50ms, turn + 1);
  }};
}

caf::error serve(caf::actor_system& system, const rapid::membership& member, bool unprotected) {
  auto node = start(member, {.allow_unprotected_port = unprotected});
  if (!node)
    return node.error();
  auto instances = [stores = node->router("store", "", routing::to_all)](
                       caf::event_based_actor* self, const instance& own) {
    return work(self, own, stores);
  };
  auto own_store = system.spawn(store);
  for (const auto& error :
       {node->register_actor("store", own_store), node->host_singleton("singleton", "", instances),
        node->host_entities("entities", "", 1min, instances)})
    if (error)
      say("failed: " + rapid::describe(error));
  auto loader = system.spawn(load, node->entities("entities", ""));
  auto singleton = node->singleton("singleton", "");
  for (std::string word; std::cin >> word;)
    caf::anon_send(singleton, word);
  for (const auto& actor : {loader, own_store})
    caf::anon_send_exit(actor, caf::exit_reason::user_shutdown);
  return caf::none;
}

} // namespace

int main(int argc, char** argv) {
  caf::actor_system_config config;
  config.load<caf::io::middleman>();
#if CAF_MAJOR_VERSION >= 1
  config.set("caf.scheduler.policy", "sharing");
#else
  config.add_message_type<fencing_token>("fencing_token");
  config.set("scheduler.policy", caf::atom("sharing"));
#endif
  const std::string_view mode = argc > 1 ? argv[1] : "";
  auto skipped = mode == "tls" || mode == "unprotected" ? 1 : 0;
  if (mode == "tls")
    config.load<caf::openssl::manager>();
  rapid::configure(config);
  if (config.parse(argc - skipped, argv + skipped))
    return 2;
  caf::actor_system system{config};
  auto member = rapid::spawn_membership(system);
  auto error = member ? serve(system, *member, mode == "unprotected") : member.error();
  if (error)
    std::cerr << rapid::describe(error) << '\n';
  if (member)
    caf::anon_send(member->actor(), rapid::leave{});
  return error ? 1 : 0;
}
