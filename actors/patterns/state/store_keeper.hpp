#pragma once

#include "actors/patterns/links/link_pool.hpp"

namespace rapid::detail {

/// A `state_keeper` whose records are in a store. It asks that once a second for the reminders that
/// will soon be due, and keeps those of its own keys.
caf::actor spawn_store_keeper(const link_pool_ptr& links, const hosted_name& what,
                              const patterns::host_options& given);

} // namespace rapid::detail
