#pragma once

#include "actors/patterns/links/link_base.hpp"

namespace rapid::detail {

/// A link that speaks in frames, with a `link_session` on its peer.
caf::actor spawn_link(const pattern_context_ptr& shared, link_task task);

} // namespace rapid::detail
