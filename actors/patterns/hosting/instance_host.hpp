#pragma once

#include "actors/patterns/hosting/instance_set.hpp"
#include "actors/patterns/links/link_pool.hpp"

namespace rapid::detail {

/// Stops all instances for good. The answer comes when they have ended.
struct close_host {};

/// For the lease keeper: no instance that this epoch puts elsewhere still runs here.
struct host_settled {
  caf::actor_id host = 0;
  view_stamp at;
};

/// The callee of one hosted name. It runs the instances that fall to this member, as its `handover`
/// allows, and holds their calls until they can take them. A call for a key that is elsewhere, or
/// has been since the call was routed, goes back as `moved`.
///
/// It gets the directory from the lease keeper, with `lease_renewed`, `lease_lost`,
/// `departures_over` and `old_member_settled`. So no renewal reaches an instance that its view puts
/// elsewhere.
caf::actor spawn_instance_host(const link_pool_ptr& links, const caf::actor& lease_keeper,
                               hosting_task task);

} // namespace rapid::detail
