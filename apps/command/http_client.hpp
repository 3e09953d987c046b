#pragma once

#include <functional>
#include <string>

#include "command/web.hpp"
#include "http/http_address.hpp"

namespace rapid::command {

/// Talks to an agent's API. Calls throw `std::runtime_error` with the cause and the remedy.
struct http_client {
  http_address agent;
  std::string token;

  /// Returns the body of a good answer.
  std::string call(const std::string& method, const std::string& target,
                   const std::string& body) const;

  /// Gives `take` the data of each server-sent event, until it returns false.
  void follow(const std::string& target, const std::function<bool(const std::string&)>& take) const;
};

} // namespace rapid::command
