#pragma once

#include <chrono>
#include <set>
#include <string>
#include <vector>

namespace rapid::command {

struct event_handler {
  std::set<std::string> events;
  std::string command;
};

struct handler_settings {
  std::vector<event_handler> list;
  std::chrono::nanoseconds timeout = std::chrono::seconds{30};
};

/// Reads `[EVENTS=]CMD`. No filter, or `*`, stands for the four events of members, and `as_serf`
/// also for `user` and `query`. So no script gets an event that it was not written for.
/// @throws std::invalid_argument
event_handler parse_handler(const std::string& text, bool as_serf = false);

} // namespace rapid::command
