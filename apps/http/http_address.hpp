#pragma once

#include "topology/address_text.hpp"

namespace rapid::web {

using http_address = detail::host_and_port;

inline const http_address default_http_address{"127.0.0.1", 7380};

/// Reads `HOST[:PORT]`, `[V6][:PORT]` or `V6`, with or without `http://`. Unlike a member's
/// address, it may have an IPv6 scope.
/// @throws std::invalid_argument
http_address parse_http_address(const std::string& text);

} // namespace rapid::web
