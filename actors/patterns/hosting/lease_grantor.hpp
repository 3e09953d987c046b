#pragma once

#include "actors/patterns/links/link_pool.hpp"

namespace rapid::detail {

/// Runs `lease_granting` on the member's roll calls. It is the callee of `grants_entry`.
caf::actor spawn_lease_grantor(const link_pool_ptr& links);

} // namespace rapid::detail
