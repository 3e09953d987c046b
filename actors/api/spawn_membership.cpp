#include <system_error>

#include <caf/actor_system.hpp>

#include "actors/api/caf_config.hpp"
#include "actors/api/check_options.hpp"
#include "actors/membership/membership_actor.hpp"
#include "actors/platform/real_host.hpp"
#include "actors/platform/sockets/socket_transport.hpp"
#include "actors/platform/state_folder.hpp"

namespace rapid {

std::string to_string(member_state state) {
  constexpr std::array names{"joining", "member", "no-quorum", "evicted", "left"};
  return names.at(static_cast<std::size_t>(state));
}

namespace {

caf::expected<membership> spawn_as(detail::settings (*check)(const options&),
                                   caf::actor_system& system, options given) {
  using namespace detail;
  try {
    if (given.read_caf_config)
      read_caf_config(system.config(), given);
    auto checked = check(given);
    auto platform = make_real_host(system);
    auto count = std::make_shared<counters>();
    auto bind = address_to_bind(given);
    auto folder = given.state_dir.empty() ? nullptr : open_state_folder(given.state_dir);
    if (folder && !checked.is_server() && folder->load("ledger"))
      throw std::runtime_error(
          "the state folder " + given.state_dir
          + " belongs to a server; run the server on it, or give this member another folder");
    auto sockets = open_sockets(bind, count);
    checked.self = address_to_advertise(given, sockets.bound);
    auto sink = given.logger ? given.logger : logger::standard_error();
    return start_membership(system, std::make_shared<context>(std::move(checked), platform, count,
                                                              sink, sockets.network, folder));
  } catch (const std::invalid_argument& problem) {
    return make_error(errc::invalid_option, problem.what());
  } catch (const std::runtime_error& problem) {
    return make_error(errc::cannot_start, problem.what());
  }
}

} // namespace

caf::expected<membership> spawn_membership(caf::actor_system& system, options given) {
  return spawn_as(detail::check_options, system, std::move(given));
}

caf::expected<membership> spawn_server(caf::actor_system& system, options given) {
  return spawn_as(detail::check_server_options, system, std::move(given));
}

} // namespace rapid
