#pragma once

#include "actors/patterns/links/link_base.hpp"

namespace rapid::detail {

/// A link to a member of release 0.1.0. The two exchange an `old_entry`, which it also takes from
/// the port, and each call is a plain request to the actor that is named there. It has no deadline.
caf::actor spawn_old_link(const pattern_context_ptr& shared, link_task task);

} // namespace rapid::detail
