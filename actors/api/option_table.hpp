#pragma once

#include <span>
#include <stdexcept>
#include <variant>

#include "consensus/protocol/settings.hpp"
#include "rapid/options.hpp"

namespace rapid::detail {

/// A `bool` that is written as `on` or `off`, so that a command line can also turn it off.
struct on_or_off {
  bool options::*field;
};

/// One option of a member or server: all that CAF's configuration, the agent's flags, variables and
/// config file, and the check of its value need to know.
struct option {
  /// In CAF's configuration, after `rapid.`, and in an `option_error`.
  std::string_view name;
  std::variant<std::string options::*, std::vector<std::string> options::*, tag_map options::*,
               std::uint32_t options::*, duration options::*, bool options::*, on_or_off>
      field;
  /// What stands for the value in the help. With `|` in it, the only words that are allowed.
  std::string_view value;
  std::string_view help;
  /// Checks the value, and puts it into the settings. It may rely on the options before it. Null
  /// for an option that is used in another way.
  /// @throws std::invalid_argument with the value, the cause and the remedy
  void (*apply)(const options& given, settings& to) = nullptr;
  /// The agent's name for it, if that is another.
  std::string_view flag{};
  /// Whether `rapid ensemble` lacks it.
  bool members_only = false;
  /// For a number that the agent is given.
  std::uint32_t least = 1;
};

std::span<const option> all_options();

/// An option's value cannot be right.
struct option_error : std::invalid_argument {
  option_error(std::string_view option_name, const std::string& text)
      : invalid_argument(text), name(option_name) {}

  /// An `option::name`.
  std::string_view name;
};

/// Throws the error for `what`, which names the value, as in `seed 'a:b'`.
[[noreturn]] void reject_option(std::string_view name, const std::string& what,
                                const std::string& cause);

/// @throws option_error
host_and_port parse_option(std::string_view name, const std::string& what, const std::string& text,
                           std::uint16_t port = default_port);

/// Checks and parses all options but the two addresses, which `own_address.hpp` has.
/// @throws option_error
settings check_options(const options& given);

/// Likewise, for a server of an ensemble.
settings check_server_options(const options& given);

} // namespace rapid::detail
