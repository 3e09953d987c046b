// The Rapid paper's transaction platform in small. Clients get a serial number from a singleton,
// and write under it to a data server. Each process has one role, and leaves at the end of its
// input:
//
//   transactions --role=sequencer|data|client --rapid.bind=ADDRESS [--rapid.seeds=ADDRESS]

#include <caf/actor_system_config.hpp>
#include <caf/io/middleman.hpp>

#include "roles.hpp"

namespace transactions {

struct config : caf::actor_system_config {
  config() {
    load<caf::io::middleman>();
    rapid::portable::share_work(*this);
    rapid::portable::add_type<fencing_token>(*this, "fencing_token");
    rapid::configure(*this);
    opt_group{custom_options_, "global"}
        .add(role, "role", "sequencer, data or client")
        .add(gap, "gap", "a client's pause between transactions")
        .add(verbose, "verbose", "a data server prints every write")
        .add(all_to_all, "all-to-all", "any one member's complaint causes a failover");
  }

  std::string role;
  caf::timespan gap = std::chrono::milliseconds{5};
  bool verbose = false;
  bool all_to_all = false;
};

caf::error play(caf::actor_system& system, const config& given, const rapid::membership& member) {
  auto node = rapid::patterns::start(member);
  if (!node)
    return node.error();
  caf::error error;
  std::vector<caf::actor> actors;
  if (given.role == "sequencer") {
    error = node->host_singleton("sequencer", "sequencer=yes", run_sequencer);
  } else if (given.role == "data") {
    auto server = system.spawn(run_data_server, member, given.verbose);
    actors.push_back(caf::actor_cast<caf::actor>(server));
    error = node->register_actor("data", server);
  } else {
    actors.push_back(system.spawn(run_client, *node, given.gap));
  }
  if (given.all_to_all)
    actors.push_back(system.spawn(run_all_to_all, member, *node));
  while (!error && std::cin.ignore().good()) {
  }
  for (const auto& actor : actors)
    caf::anon_send_exit(actor, caf::exit_reason::user_shutdown);
  return error;
}

caf::error run(config& given) {
  if (given.role != "sequencer" && given.role != "data" && given.role != "client")
    return rapid::make_error(rapid::errc::invalid_option, "give --role=sequencer, data or client");
  caf::actor_system system{given};
  auto member = rapid::spawn_membership(
      system,
      {.tags = {{"role", given.role}, {"sequencer", given.role == "sequencer" ? "yes" : "no"}}});
  if (!member)
    return member.error();
  auto error = play(system, given, *member);
  rapid::portable::send_to(member->actor(), rapid::leave{});
  return error;
}

} // namespace transactions

int main(int argc, char** argv) {
  transactions::config given;
  auto error = given.parse(argc, argv);
  if (!error && !rapid::portable::helptext_printed(given))
    error = transactions::run(given);
  if (error)
    std::cerr << rapid::describe(error) << '\n';
  return error ? 1 : 0;
}
