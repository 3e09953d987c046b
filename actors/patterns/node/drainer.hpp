#pragma once

#include "actors/patterns/pattern_context.hpp"

namespace rapid::detail {

/// Answers the member's `drain`, by running a `withdrawal`. A client has no `port`.
caf::actor spawn_drainer(const pattern_context_ptr& shared, const caf::actor& port);

} // namespace rapid::detail
