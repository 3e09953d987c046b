#pragma once

#include <caf/atom.hpp>
#include <caf/scheduled_actor.hpp>
#include <caf/system_messages.hpp>

#include "actors/runtime/messaging.hpp"

namespace rapid::detail {

// The messages between the patterns of two members have only CAF's built-in types, so applications
// need not register any. Another layout would take another atom.

using frame_atom = caf::atom_constant<caf::atom("rapid_v2")>;

/// Marks the one message that members of release 0.1.0 exchange.
using old_entry_atom = caf::atom_constant<caf::atom("rapid_v1")>;
inline const auto old_entry_tag = old_entry_atom::value;

inline void deliver_frame(caf::strong_actor_ptr from, const caf::actor& to, std::uint64_t token,
                          std::string bytes, caf::execution_unit* unit = nullptr) {
  to->enqueue(std::move(from), caf::make_message_id(),
              caf::make_message(frame_atom::value, token, std::move(bytes)), unit);
}

/// A handler that calls `take(token, bytes)`.
template <class Take>
auto on_frame(Take take) {
  return [take](frame_atom, std::uint64_t token, std::string& bytes) { take(token, bytes); };
}

/// Sends a message of any type as if `from` had.
inline void deliver_as(const caf::actor& from, const caf::actor& to, caf::message what) {
  to->enqueue(caf::actor_cast<caf::strong_actor_ptr>(from), caf::make_message_id(), std::move(what),
              nullptr);
}

/// Tells `watcher` what CAF would when the connection to `remote` ends.
inline void deliver_down(const caf::actor& watcher, const caf::actor_addr& remote) {
  tell(watcher, caf::down_msg{remote, caf::exit_reason::remote_link_unreachable});
}

/// In release 0.1.0, a host's answer to a message that it has not passed on, and that should be
/// sent again.
inline caf::error not_here() {
  return {1, caf::atom("rapid_move")};
}

inline bool is_not_here(const caf::error& error) {
  return error && error.category() == caf::atom("rapid_move");
}

} // namespace rapid::detail
