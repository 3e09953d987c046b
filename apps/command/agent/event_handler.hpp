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

/// Reads `[EVENTS=]CMD`. No filter, or `*`, stands for Serf's events only, so that a script for
/// Serf never gets `view`.
/// @throws std::invalid_argument
event_handler parse_handler(const std::string& text);

} // namespace rapid::command
