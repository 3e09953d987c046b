#pragma once

#include "command/http_client.hpp"
#include "http/event_json.hpp"

// What our commands and Serf's both ask of an agent. Each throws std::invalid_argument for wrong
// usage, and std::runtime_error if the agent is out of reach or refuses.
namespace rapid::command {

json call(const http_client& agent, const std::string& method, const std::string& target,
          const json& body = nullptr);

/// The body of an event or a query.
json message_body(const std::string& name, const std::string& payload,
                  const std::vector<std::string>& tags);

/// Sets each `K=V`, and deletes each `K`. Returns the tags.
json edit_tags(const http_client& agent, const std::vector<std::string>& set,
               const std::vector<std::string>& erase);

/// Merges the agent's cluster with those at the seeds, and waits for that. A seed with no port has
/// that one. Returns how many it has met, which is never 0.
std::size_t join_seeds(const http_client& agent, const std::vector<std::string>& seeds,
                       std::uint16_t port);

/// With Serf's fields. Its protocol versions stand for ours, of which there is one.
json as_serf_lists_it(const json& who, const std::string& status);

} // namespace rapid::command
