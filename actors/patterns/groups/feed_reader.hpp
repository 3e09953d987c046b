#pragma once

#include "actors/patterns/links/link_pool.hpp"
#include "actors/runtime/replay_group.hpp"

namespace rapid::detail {

/// A client is in no view, so nobody sends it a group's notices. This fetches them from one member,
/// and from another when that fails or leaves, and publishes them to `local`.
void spawn_feed_reader(const link_pool_ptr& links, caf::intrusive_ptr<replay_group> local);

} // namespace rapid::detail
