#pragma once

#include <optional>
#include <string>

#include <nlohmann/json.hpp>
#include <rapid/events.hpp>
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

/// Adds `payload`, which may be null, or `payload_base64` for bytes that are no UTF-8.
void put_payload(json& into, const std::optional<std::string>& bytes);

/// @throws std::invalid_argument, or json::exception for a field of another type
std::optional<std::string> payload_in(const json& object);

/// One line that is safe on a terminal.
std::string line_of(const json& value);

/// The `view` event as one line. Without `lists`, it is the summary.
std::string view_event(const view_change& change, bool lists);

/// The `user` event as one line.
std::string user_event_line(const user_event& event);

/// Turns states into the names of the events that are not views.
class status_events {
public:
  std::optional<std::string> next(member_state state);

private:
  member_state before_ = member_state::joining;
};

} // namespace rapid::web
