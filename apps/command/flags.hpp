#pragma once

#include <functional>
#include <string>
#include <vector>

#include "command/settings.hpp"

namespace rapid::command {

enum class arity {
  /// No value on the command line, and on or off elsewhere.
  none,
  one,
  repeated,
  /// Repeated, or with commas.
  list,
};

/// One setting, which is the same on the command line, in a variable and in the config file.
struct flag {
  std::string name;
  std::string value_name;
  std::string help;
  /// @throws std::invalid_argument with the cause
  std::function<void(settings&, const std::string&)> apply;
  arity takes = arity::one;
};

std::vector<flag> flags_of(program which);

/// The flag that sets the library's option of that name.
std::string flag_for(std::string_view option_name, program which);

/// Splits at commas, and drops spaces and empty parts.
std::vector<std::string> split_list(const std::string& text);

} // namespace rapid::command
