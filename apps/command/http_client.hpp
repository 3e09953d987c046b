#pragma once

#include <functional>
#include <string>

#include "command/web.hpp"
#include "http/event_json.hpp"
#include "http/http_address.hpp"

namespace rapid::command {

struct no_agent : std::runtime_error {
  using runtime_error::runtime_error;
};

/// No object, unless the text is one that is not nested too deeply.
json parse_answer(const std::string& text);

/// Talks to an agent's API. Calls throw `std::runtime_error` with the cause and the remedy.
struct http_client {
  http_address agent;
  std::string token;
  /// For when none answers.
  std::string remedy = "start one with rapid agent, or give its address with --http";

  /// Returns the body of a good answer.
  std::string call(const std::string& method, const std::string& target,
                   const std::string& body) const;

  /// Gives `take` the data of each server-sent event, until it returns false.
  void follow(const std::string& target, const std::function<bool(const json&)>& take) const;
};

} // namespace rapid::command
