#pragma once

#include "actors/patterns/links/link_pool.hpp"

namespace rapid::detail {

/// A `state_keeper` whose records are in this process's memory, and go from member to member when
/// their keys move. It is the callee of the name's `states_entry`.
caf::actor spawn_memory_keeper(const link_pool_ptr& links, const hosted_name& what);

} // namespace rapid::detail
