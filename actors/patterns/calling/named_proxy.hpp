#pragma once

#include "actors/patterns/calling/proxy.hpp"

namespace rapid::detail {

/// A proxy for the actors that members have registered under a name: a router, or with `where` a
/// lookup on that member alone. From its first call on, it has a link to each member that it might
/// choose, since only that tells what a member has registered.
caf::actor spawn_named_proxy(const link_pool_ptr& links, proxy_task task, patterns::routing how,
                             std::optional<member_id> where);

} // namespace rapid::detail
