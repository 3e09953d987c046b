#pragma once

#include <caf/actor.hpp>
#include <caf/expected.hpp>

#include "rapid/membership.hpp"
#include "rapid/patterns.hpp"

/// All calls into CAF's I/O and TLS modules.
namespace rapid::detail {

/// Marks the one message between meshes.
using mesh_v1_atom = caf::atom_constant<caf::atom("rapid_v1")>;
inline const auto mesh_v1_tag = mesh_v1_atom::value;

/// In the test kit, all members share one actor system, and no port is opened.
bool is_simulated(const caf::actor_system& system);

/// Publishes `who`, and returns the value for `port_tag`.
caf::expected<std::string> open_port(const membership& member, const patterns::options& given,
                                     const caf::actor& who);

void close_port(caf::actor_system& system, const caf::actor_addr& who);

/// Hands a connected socket to CAF, which shakes hands on it. The request is answered as one to
/// connect is. With TLS, CAF must connect by itself: then the socket is closed, and `helper` is set
/// to a middleman for that one connection, which must be sent an exit message. The system's own
/// would make every peer wait for the slowest.
std::pair<caf::actor, caf::message> connect_request(caf::actor_system& system, int socket,
                                                    const std::string& host, std::uint16_t port,
                                                    caf::actor& helper);

/// Closes the connection to a node. It may be half-open, and CAF would then refuse a restarted
/// process that has the same node id.
void disconnect(caf::actor_system& system, const caf::node_id& peer);

} // namespace rapid::detail
