#pragma once

#include "command/agent_calls.hpp"
#include "command/serf/serf_flags.hpp"

namespace rapid::command {

/// The view and those who have gone from it, each as Serf lists it and with its `id`.
std::vector<json> members_as_in_serf(const http_client& agent);

/// Keeps those whose field, or tag, matches the whole of that regular expression.
/// @throws std::invalid_argument if it is none
void keep_matching(std::vector<json>& members, const std::string& field,
                   const std::string& pattern);

/// The same for each `K=PATTERN`. A missing tag counts as empty.
void keep_tagged(std::vector<json>& members, const std::vector<std::string>& filters);

} // namespace rapid::command
