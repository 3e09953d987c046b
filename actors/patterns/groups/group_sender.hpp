#pragma once

#include "actors/patterns/links/link_pool.hpp"

namespace rapid::detail {

/// Takes what is sent to one cluster-wide group in this process, and sends it to `relay` and to
/// every other member that may have subscribers. It holds nothing back: the links bound what is
/// under way. What they cannot carry is counted and logged. A client has no relay.
caf::actor spawn_group_sender(const link_pool_ptr& links, const std::string& group,
                              const caf::actor& relay);

} // namespace rapid::detail
