#pragma once

#include <string>
#include <vector>

#include "command/exit_status.hpp"

namespace rapid::command {

/// The flags of the commands that talk to a running agent.
struct client_options {
  std::string http = "127.0.0.1";
  std::string token_file;
  std::string format = "table";
  std::vector<std::string> filters;
  std::vector<std::string> set;
  std::vector<std::string> erase;
  std::string key_step = "list";
  std::string key_file;
  bool wants_user_events = false;
  // Of an event or a query.
  std::string name;
  std::string payload;
  std::vector<std::string> names;
  std::string timeout = "15s";
  std::string seeds;
};

// Each throws std::invalid_argument for wrong usage, and std::runtime_error if the agent is out of
// reach or refuses.
exit_status list_members(const client_options& given);
exit_status watch_events(const client_options& given);
exit_status show_status(const client_options& given);
exit_status change_tags(const client_options& given);
exit_status change_keys(const client_options& given);
exit_status request_event(const client_options& given);
exit_status request_query(const client_options& given);
exit_status request_join(const client_options& given);
exit_status request_leave(const client_options& given);
exit_status request_reform(const client_options& given);

} // namespace rapid::command
