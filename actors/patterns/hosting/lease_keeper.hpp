#pragma once

#include "actors/patterns/links/link_pool.hpp"

namespace rapid::detail {

struct add_instance_host {
  caf::actor host;
};

/// Runs this member's `lease_renewal` and `departures`, and passes each view and what they find on
/// to the instance hosts, in one order. It is the callee of `departures_entry`.
caf::actor spawn_lease_keeper(const link_pool_ptr& links);

} // namespace rapid::detail
