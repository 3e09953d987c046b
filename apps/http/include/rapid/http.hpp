#pragma once

#include <string>

#include <caf/expected.hpp>

#include "rapid/membership.hpp"

/// The agent's HTTP API, metrics and dashboard, for an application's own member. Link
/// `rapid::http`.
namespace rapid::http {

/// Set fields by name: later releases add more at the end.
struct options {
  /// `HOST[:PORT]`. With the port 0, a free one is picked.
  std::string bind = "127.0.0.1:7380";
  /// What clients must send as `Authorization: Bearer`. Beyond loopback, there must be one.
  std::string token{};
};

/// Serves on a thread of its own until the member leaves, and returns the dashboard's URL.
caf::expected<std::string> serve(const membership& member, const options& given = {});

} // namespace rapid::http
