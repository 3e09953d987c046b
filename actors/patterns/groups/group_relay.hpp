#pragma once

#include "actors/patterns/pattern_context.hpp"
#include "actors/runtime/replay_group.hpp"

namespace rapid::detail {

/// A client's call for the notices of a group since its last. The answer is a list of strings, each
/// a `notice_id` and a packed message. It comes when there are some, or else before the deadline.
struct feed_poll {
  caf::actor reply_to;
  std::uint64_t number = 0;
  /// Names the client's reader.
  std::uint64_t reader = 0;
};

/// A relay's first message. The group cannot be made before the relay that it sends to.
struct publish_to {
  caf::intrusive_ptr<replay_group> local;
};

/// The callee of one cluster-wide group on a member. It publishes each notice to the local
/// subscribers, and keeps it for the clients that listen through this member. It also takes the
/// plain messages of release 0.1.0.
caf::actor spawn_group_relay(const pattern_context_ptr& shared);

} // namespace rapid::detail
