#pragma once

#include <optional>

#include "http/http_message.hpp"

namespace rapid::web {

/// Who may use a route.
enum class audience {
  /// The dashboard's files, which say nothing of the cluster.
  anybody,
  /// Health probes need no token, but other web pages are kept out.
  probes,
  operators,
};

/// The answer to a request that may not pass. `token` is empty if the API has none.
std::optional<http_response> refusal_of(const http_request& request, audience allowed,
                                        const std::string& token);

} // namespace rapid::web
