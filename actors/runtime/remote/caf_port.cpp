#include "actors/runtime/remote/caf_port.hpp"

#include <unistd.h>

#include <caf/actor_registry.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/io/basp_broker.hpp>
#include <caf/io/middleman.hpp>
#include <caf/openssl/manager.hpp>
#include <caf/openssl/middleman_actor.hpp>
#include <caf/openssl/publish.hpp>
#include <caf/send.hpp>

namespace rapid::detail {

namespace {

caf::actor broker_of(caf::actor_system& system) {
  return system.middleman().named_broker<caf::io::basp_broker>(caf::atom("BASP"));
}

} // namespace

bool is_simulated(const caf::actor_system& system) {
  return caf::get_or(system.config(), "scheduler.policy", caf::atom("")) == caf::atom("testing");
}

caf::expected<std::string> open_port(const membership& member, const patterns::options& given,
                                     const caf::actor& who) {
  auto& system = who.home_system();
  if (is_simulated(system)) {
    system.registry().put(who.id(), who);
    return std::to_string(who.id());
  }
  if (!system.has_middleman())
    return make_error(errc::invalid_option,
                      "the patterns need CAF's I/O module; call config.load<caf::io::middleman>()");
  auto tls = system.has_openssl_manager();
  if (member.has_key() && !given.allow_unprotected_port
      && !(tls && system.openssl_manager().authentication_enabled()))
    return make_error(
        errc::invalid_option,
        "the cluster has a key, but it does not cover CAF's port; load caf::openssl::manager "
        "with certificates, or set allow_unprotected_port");
  auto host = given.bind.empty() ? member.address().host() : given.bind;
  auto port = tls ? caf::openssl::publish(who, given.port, host.c_str(), true)
                  : system.middleman().publish(who, given.port, host.c_str(), true);
  if (!port)
    return make_error(errc::cannot_start, "cannot open CAF's port " + std::to_string(given.port)
                                              + " on " + host + ": " + system.render(port.error())
                                              + "; set the patterns' bind or port");
  return std::to_string(*port);
}

void close_port(caf::actor_system& system, const caf::actor_addr& who) {
  if (!is_simulated(system))
    caf::anon_send(broker_of(system), caf::unpublish_atom::value, who, std::uint16_t{0});
}

std::pair<caf::actor, caf::message> connect_request(caf::actor_system& system, int socket,
                                                    const std::string& host, std::uint16_t port,
                                                    caf::actor& helper) {
  if (!system.has_openssl_manager())
    return {broker_of(system),
            caf::make_message(caf::connect_atom::value,
                              system.middleman().backend().new_scribe(socket), port)};
  close(socket);
  helper =
      caf::actor_cast<caf::actor>(caf::openssl::make_middleman_actor(system, broker_of(system)));
  return {helper, caf::make_message(caf::connect_atom::value, host, port)};
}

void disconnect(caf::actor_system& system, const caf::node_id& peer) {
  if (peer == system.node())
    return;
  system.middleman().run_later([broker = broker_of(system), peer] {
    auto& basp = static_cast<caf::io::basp_broker&>(*caf::actor_cast<caf::abstract_actor*>(broker));
    if (basp.getf(caf::abstract_actor::is_terminated_flag))
      return;
    if (auto connection = basp.instance.tbl().lookup_direct(peer)) {
      basp.connection_cleanup(*connection, caf::sec::none);
      basp.close(*connection);
    }
  });
}

} // namespace rapid::detail
