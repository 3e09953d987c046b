#include "command/agent/event_handler.hpp"

#include <algorithm>

#include "command/flags.hpp"
#include "command/suggestion.hpp"

namespace rapid::command {

event_handler parse_handler(const std::string& text, bool as_serf) {
  std::vector<std::string> serfs{"member-join", "member-leave", "member-failed", "member-update"};
  // A reap never occurs. It is taken so that Serf's configuration works as it is.
  auto known = serfs;
  known.insert(known.end(), {"view", "member-reap", "user", "query"});
  if (as_serf)
    serfs.insert(serfs.end(), {"user", "query"});

  auto equals = text.find('=');
  auto filters = split_list(text.substr(0, equals));
  auto has_filter = equals != std::string::npos && std::ranges::none_of(filters, [](const auto& x) {
                      return x.find_first_of(" /\"'$") != std::string::npos;
                    });
  event_handler result{{}, has_filter ? text.substr(equals + 1) : text};
  if (result.command.find_first_not_of(' ') == std::string::npos)
    throw std::invalid_argument("'" + text + "' has no command; write [EVENTS=]CMD");
  if (!has_filter || filters.empty())
    filters = {"*"};
  for (const auto& event : filters) {
    if (event == "*")
      result.events.insert(serfs.begin(), serfs.end());
    else if (std::ranges::count(known, event) > 0 || event.starts_with("user:")
             || event.starts_with("query:"))
      result.events.insert(event);
    else
      throw std::invalid_argument(
          "there is no event '" + event + "'"
          + suggest(event, known, "", "if that is part of the command, put *= before it"));
  }
  return result;
}

} // namespace rapid::command
