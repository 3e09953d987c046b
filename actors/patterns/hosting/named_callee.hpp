#pragma once

#include "actors/patterns/pattern_context.hpp"

namespace rapid::detail {

/// The callee for an actor that was registered under a name. It lives while a directory has it.
caf::actor spawn_named_callee(const pattern_context_ptr& shared, const caf::actor& target);

} // namespace rapid::detail
