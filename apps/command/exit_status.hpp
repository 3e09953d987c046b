#pragma once

#include <iostream>
#include <string>

#include "command/secrets.hpp"
#include "command/web.hpp"
#include "http/inert_text.hpp"

namespace rapid::command {

enum exit_status { success = 0, failure = 1, wrong_usage = 2, evicted = 3 };

/// Writes the one line that names the cause.
inline exit_status fail(exit_status status, const std::string& cause) {
  // In one write, so that no reader gets half of it.
  std::cerr << "rapid: " + inert(without_keys(cause)) + '\n';
  return status;
}

} // namespace rapid::command
