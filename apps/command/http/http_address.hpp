#pragma once

#include <cstdint>
#include <string>

namespace rapid::command {

struct http_address {
  std::string host = "127.0.0.1";
  std::uint16_t port = 7380;
};

/// Reads `HOST[:PORT]`, `[V6][:PORT]` or `V6`, with or without `http://`.
/// @throws std::invalid_argument
http_address parse_http_address(const std::string& text);

std::string to_string(const http_address& where);

} // namespace rapid::command
