#pragma once

#include <caf/system_messages.hpp>

#include "actors/runtime/messaging.hpp"

// The messages between the patterns of two members have only types that applications need not
// register. Another layout would take another atom. `old_entry_atom` marks the one message that
// members of release 0.1.0 exchange.

#if CAF_MAJOR_VERSION >= 1
namespace rapid::link_types {

struct frame_atom {};
struct old_entry_atom {};

/// Not a plain vector, to which an application may give an id of its own.
struct string_list : std::vector<std::string> {};

template <class Inspector>
bool inspect(Inspector& f, string_list& x) {
  return f.apply(static_cast<std::vector<std::string>&>(x));
}

} // namespace rapid::link_types

RAPID_DETAIL_TYPE_ID(2, rapid::link_types::frame_atom)
RAPID_DETAIL_TYPE_ID(3, rapid::link_types::old_entry_atom)
RAPID_DETAIL_TYPE_ID(4, rapid::link_types::string_list)
#else
namespace rapid::link_types {

using frame_atom = caf::atom_constant<caf::atom("rapid_v2")>;
using old_entry_atom = caf::atom_constant<caf::atom("rapid_v1")>;
using string_list = std::vector<std::string>;

} // namespace rapid::link_types
#endif

namespace rapid::detail {

using link_types::frame_atom;
using link_types::old_entry_atom;
using link_types::string_list;

/// Members can link only if they have the same in their `wire_tag`. Release 0.1.0 has no such tag.
inline constexpr std::string_view own_wire = CAF_MAJOR_VERSION >= 1 ? "1.x" : "";

inline void deliver_frame(caf::strong_actor_ptr from, const caf::actor& to, std::uint64_t token,
                          std::string bytes, execution_unit* unit = nullptr) {
  to->enqueue(make_mail(std::move(from), caf::make_message_id(),
                        caf::make_message(frame_atom{}, token, std::move(bytes))),
              unit);
}

/// A handler that calls `take(token, bytes)`.
template <class Take>
auto on_frame(Take take) {
  return [take](frame_atom, std::uint64_t token, std::string& bytes) { take(token, bytes); };
}

/// Sends a message of any type as if `from` had.
inline void deliver_as(const caf::actor& from, const caf::actor& to, caf::message what) {
  to->enqueue(make_mail(caf::actor_cast<caf::strong_actor_ptr>(from), caf::make_message_id(),
                        std::move(what)),
              nullptr);
}

/// Tells `watcher` what CAF would when the connection to `remote` ends.
inline void deliver_down(const caf::actor& watcher, const caf::actor_addr& remote) {
  tell(watcher, caf::down_msg{remote, caf::exit_reason::remote_link_unreachable});
}

/// In release 0.1.0, a host's answer to a message that it has not passed on, and that should be
/// sent again.
inline caf::error not_here() {
#if CAF_MAJOR_VERSION >= 1
  return caf::sec::invalid_delegate; // No such member can call this one.
#else
  return {1, caf::atom("rapid_move")};
#endif
}

inline bool is_not_here(const caf::error& error) {
  return error && error.category() == not_here().category() && error.code() == not_here().code();
}

} // namespace rapid::detail
