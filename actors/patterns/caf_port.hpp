#pragma once

#include <caf/actor.hpp>
#include <caf/expected.hpp>

#include "rapid/membership.hpp"
#include "rapid/patterns.hpp"

/// All calls into CAF's I/O and TLS modules, which CAF 1.x changes.
namespace rapid::detail {

/// In the test kit, all members share one actor system, and no port is opened.
bool is_simulated(const caf::actor_system& system);

/// Publishes `who`, and returns the value for `port_tag`.
caf::expected<std::string> open_port(const membership& member, const patterns::options& given,
                                     const caf::actor& who);

void close_port(caf::actor_system& system, const caf::actor_addr& who);

/// A middleman for one connection. The system's own would make every peer wait for the slowest.
/// It takes `(connect_atom, host, port)`, and must be sent an exit message.
caf::actor spawn_private_middleman(caf::actor_system& system);

/// Closes the connection to a node. It may be half-open, and CAF would then refuse a restarted
/// process that has the same node id.
void disconnect(caf::actor_system& system, const caf::node_id& peer);

} // namespace rapid::detail
