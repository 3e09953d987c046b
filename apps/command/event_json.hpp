#pragma once

#include <optional>
#include <string>

#include <rapid/status.hpp>
#include <rapid/view.hpp>

namespace rapid::command {

/// The `view` event as one line. Without `lists`, it is the summary.
std::string view_event(const view_change& change, bool lists);

/// The event for a change of state as one line, if there is one for it.
std::optional<std::string> status_event(member_state before, member_state after);

} // namespace rapid::command
