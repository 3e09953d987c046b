#pragma once

#include <rapid/membership.hpp>

#include "command/agent/handler_runner.hpp"

namespace rapid::command {

struct metric_sources {
  const view& current;
  const status& own;
  const counter_values& counters;
  const diagnostics& seen;
  const handler_counts& handlers;
  const std::map<std::string, std::uint64_t>& http_drops;
};

/// In Prometheus's text format.
std::string metrics_text(const metric_sources& from);

} // namespace rapid::command
