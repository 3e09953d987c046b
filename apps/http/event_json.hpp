#pragma once

#include <optional>
#include <string>

#include <nlohmann/json.hpp>
#include <rapid/status.hpp>
#include <rapid/view.hpp>

namespace rapid::web {

using json = nlohmann::ordered_json;

json json_of(const member& who);
json json_of(const removed_member& gone);

template <class List>
json array_of(const List& list) {
  auto result = json::array();
  for (const auto& item : list)
    result.push_back(json_of(item));
  return result;
}

/// One line that is safe on a terminal.
std::string line_of(const json& value);

/// The `view` event as one line. Without `lists`, it is the summary.
std::string view_event(const view_change& change, bool lists);

/// Turns states into the names of the events that are not views.
class status_events {
public:
  std::optional<std::string> next(member_state state);

private:
  member_state before_ = member_state::joining;
};

} // namespace rapid::web
