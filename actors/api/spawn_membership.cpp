#include <system_error>

#include <caf/actor_system.hpp>

#include "actors/api/caf_options.hpp"
#include "actors/api/option_table.hpp"
#include "actors/api/own_address.hpp"
#include "actors/api/start_process.hpp"
#include "actors/membership/membership_actor.hpp"
#include "actors/platform/real_host.hpp"
#include "actors/platform/sockets/socket_transport.hpp"
#include "actors/platform/state_folder.hpp"

namespace rapid {

membership detail::start_process(caf::actor_system& system, options given,
                                 const process_extras& extras) {
  if (given.read_caf_config)
    read_caf_options(system.config(), given);
  auto checked = extras.as_server ? check_server_options(given) : check_options(given);
  checked.founds_alone = extras.founds_alone;
  auto timers = std::make_shared<timer_queue>();
  auto platform = make_real_host(timers);
  auto count = std::make_shared<counters>();
  auto bind = address_to_bind(given);
  auto folder = given.state_dir.empty() ? nullptr : open_state_folder(given.state_dir);
  if (folder && !checked.is_server() && folder->load("ledger"))
    throw std::runtime_error(
        "the state folder " + given.state_dir
        + " belongs to a server; run the server on it, or give this member another folder");
  auto sockets = open_sockets(bind, count, timers);
  checked.self = address_to_advertise(given, sockets.bound);
  if (extras.wrap_storage)
    folder = extras.wrap_storage(folder);
  auto sink = given.logger ? given.logger : logger::standard_error();
  return start_membership(system, std::make_shared<context>(std::move(checked), platform, count,
                                                            sink, sockets.network, folder));
}

namespace {

caf::expected<membership> try_to_start(caf::actor_system& system, options given, bool as_server) {
  try {
    return detail::start_process(system, std::move(given), {as_server});
  } catch (const std::invalid_argument& problem) {
    return make_error(errc::invalid_option, problem.what());
  } catch (const std::runtime_error& problem) {
    return make_error(errc::cannot_start, problem.what());
  }
}

} // namespace

caf::expected<membership> spawn_membership(caf::actor_system& system, options given) {
  return try_to_start(system, std::move(given), false);
}

caf::expected<membership> spawn_server(caf::actor_system& system, options given) {
  return try_to_start(system, std::move(given), true);
}

} // namespace rapid
