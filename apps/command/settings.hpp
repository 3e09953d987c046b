#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <rapid/options.hpp>

#include "command/agent/event_handler.hpp"
#include "command/agent/serf_manners.hpp"
#include "command/web.hpp"
#include "http/http_address.hpp"

namespace rapid::command {

enum class program { agent, server };

enum class event_detail { full, summary, off };

/// A setting's value as it was written, and where: a flag, a variable, or a file and line.
struct given_value {
  std::string text;
  std::string origin;
};

/// By the flag's name, without dashes.
using given_values = std::map<std::string, std::vector<given_value>>;

struct health_settings {
  std::string command;
  std::chrono::nanoseconds interval = std::chrono::seconds{2};
  std::chrono::nanoseconds timeout = std::chrono::seconds{5};
};

/// All that `rapid agent` or `rapid ensemble` runs by.
struct settings {
  options member;
  event_detail events = event_detail::full;
  std::optional<http_address> http = default_http_address;
  std::string http_token;
  handler_settings handlers;
  health_settings health;
  std::string log_level = "info";
  std::string tags_file;
  serf_manners serf;
  /// What the above was made from.
  given_values given;
};

using settings_source = std::function<settings()>;

/// From those values alone.
/// @throws std::invalid_argument with the origin and the cause
settings settings_from(program which, given_values given);

/// Flags beat `RAPID_*` variables, which beat the config file. Tags do so one by one.
/// @throws std::invalid_argument with the origin and the cause
settings read_settings(program which, const given_values& flags);

/// Puts before an error about `flag` where its value came from, unless that was the command line.
std::string with_origin(const std::string& error, const std::string& flag, const settings& used);

} // namespace rapid::command
