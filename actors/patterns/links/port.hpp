#pragma once

#include "actors/patterns/links/link_pool.hpp"

namespace rapid::detail {

/// Closes all sessions, and any later one. The answer comes when they are closed.
struct close_sessions {};

/// The actor on CAF's port. It hands each frame to the session of its link, and each entry of
/// release 0.1.0 to the link to that member.
caf::actor spawn_port(const link_pool_ptr& links);

} // namespace rapid::detail
