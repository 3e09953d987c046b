#pragma once

#include "actors/patterns/pattern_context.hpp"

namespace rapid::detail {

/// A frame that the port has taken.
struct frame_arrived {
  caf::actor from;
  std::string bytes;
};

/// The member is leaving. The answer comes when all of the application's calls have had theirs.
struct close_session {};

/// For the port: the session has had no connection for long, and may be ended.
struct session_idle {
  std::uint64_t token = 0;
};

/// The other end of one link. It hands calls to their callees, and sends the outcomes back. It
/// takes the first two messages above, and the directory, from the port.
///
/// It outlives its connection, so that the calls of the next cannot overtake those of the last.
caf::actor spawn_link_session(const pattern_context_ptr& shared, std::uint64_t token,
                              directory_ptr own, const caf::actor& port);

} // namespace rapid::detail
