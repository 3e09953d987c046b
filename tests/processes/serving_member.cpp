// A member that hosts a singleton and ten entities, and serves HTTP on its own address until its
// input ends.

#include <iostream>

#include <caf/actor_system_config.hpp>
#include <caf/io/middleman.hpp>
#include <rapid/http.hpp>
#include <rapid/patterns.hpp>

using namespace std::chrono_literals;

namespace {

caf::behavior listen(caf::event_based_actor*, const rapid::patterns::instance&) {
  return {[](int) {}};
}

caf::error serve(const rapid::membership& member) {
  auto node = rapid::patterns::start(member);
  auto url = rapid::http::serve(member, {.bind = member.address().host()});
  if (!node || !url)
    return node ? url.error() : node.error();
  if (auto error = node->host_singleton("<i>clock", "", listen))
    return error;
  if (auto error = node->host_entities("accounts", "", 10min, listen))
    return error;
  auto accounts = node->entities("accounts", "");
  for (std::string line; std::getline(std::cin, line);)
    for (int key = 0; key < 10; ++key)
      caf::anon_send(accounts, key);
  return caf::none;
}

} // namespace

int main(int argc, char** argv) {
  caf::actor_system_config config;
  config.load<caf::io::middleman>();
  rapid::portable::share_work(config);
  rapid::configure(config);
  if (config.parse(argc, argv))
    return 2;
  caf::actor_system system{config};
  auto member = rapid::spawn_membership(system, {.tags = {{"role", "bank"}}});
  auto error = member ? serve(*member) : member.error();
  if (error)
    std::cerr << rapid::describe(error) << '\n';
  if (member)
    caf::anon_send(member->actor(), rapid::leave{});
  return error ? 1 : 0;
}
