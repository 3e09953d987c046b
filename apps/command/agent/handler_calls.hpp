#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include <rapid/view.hpp>

namespace rapid::command {

struct handler_reply {
  /// Why there is no answer, if so.
  std::string problem{};
  std::optional<std::string> output{};
};

/// An event or a query.
struct handler_message {
  /// `user` or `query`.
  std::string event;
  std::string name;
  std::string payload;
  std::uint64_t time = 0;
  /// Called once its handlers have run, on any thread.
  std::function<void(handler_reply)> reply = [](const handler_reply&) {};
};

/// The events of one view change, in order. Removals come first, so that a member that has
/// restarted under its old name ends up as joined. A member whose namesake is removed joins again
/// too, since scripts know members by name, and have just struck that one out.
std::vector<std::string> events_of(const view_change& change);

/// Serf's line for each member of the event, or the whole view as JSON.
std::string handler_input(const std::string& event, const view_change& change);

/// Serf's variables.
std::map<std::string, std::string> handler_variables(const std::string& event, const member& self);

/// The payload, with a line break at its end.
std::string handler_input(const handler_message& message);
std::map<std::string, std::string> handler_variables(const handler_message& message,
                                                     const member& self);

/// Without the members that have only taken a new id.
view_change without_returns(view_change change);

/// One change that does what both do in turn.
view_change merge_changes(const view_change& first, const view_change& second);

} // namespace rapid::command
