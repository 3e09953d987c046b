#pragma once

#include <rapid/membership.hpp>

#include "http/handler_counts.hpp"

namespace rapid::web {

struct metric_sources {
  const view& current;
  const status& own;
  const counter_values& counters;
  const diagnostics& seen;
  /// Null in an application.
  const handler_counts* handlers;
  const std::map<std::string, std::uint64_t>& http_drops;
};

/// In Prometheus's text format.
std::string metrics_text(const metric_sources& from);

} // namespace rapid::web
