#pragma once

#include <map>
#include <string>
#include <vector>

#include <rapid/view.hpp>

namespace rapid::command {

/// The events of one view change, in order. Removals come first, so that a member that has
/// restarted under its old name ends up as joined.
std::vector<std::string> events_of(const view_change& change);

/// Serf's line for each member of the event, or the whole view as JSON.
std::string handler_input(const std::string& event, const view_change& change);

/// Serf's variables.
std::map<std::string, std::string> handler_variables(const std::string& event, const member& self);

/// One change that does what both do in turn.
view_change merge_changes(const view_change& first, const view_change& second);

} // namespace rapid::command
