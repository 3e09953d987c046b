#pragma once

#include <string>

#include <caf/expected.hpp>
#include <caf/fwd.hpp>
#include <caf/message.hpp>

namespace rapid::detail {

/// A message as CAF would send it to another node, or an error that names the type which it cannot.
caf::expected<std::string> pack_message(caf::actor_system& system, const caf::message& content);

/// `proxies` stand in for the actors of other nodes. Without, the message must have none.
caf::expected<caf::message> unpack_message(caf::actor_system& system, const std::string& bytes,
                                           caf::proxy_registry* proxies = nullptr);

} // namespace rapid::detail
