#pragma once

#include <utility>

#include "rapid/caf.hpp"

namespace rapid {

/// What actors join to get messages: a member's views, say. Copies refer to the same, and any
/// thread may use them. On CAF 0.17 it is a `caf::group` too. On CAF 1.x it also has
/// `observe<Item>(self)`, which gives the messages as a flow; see `group_base` in `caf.hpp`.
class actor_group : public detail::group_base {
public:
  /// Makes one that has no messages.
  actor_group() = default;

  /// The library makes these.
  actor_group(detail::group_base base)
      : detail::group_base(std::move(base)) {} // NOLINT(*-explicit-*)

  /// From now on the actor gets the group's messages, until it leaves or ends. Where there is a
  /// current view or status, that comes first. `self` is any actor's own pointer, a scoped actor or
  /// a handle. A typed actor must have a handler for the messages.
  template <class Self>
  void join(const Self& self) const {
    enter(self->ctrl());
  }

  /// Does nothing if it has not joined.
  template <class Self>
  void leave(const Self& self) const {
    exit(self->ctrl());
  }

  /// Sends to a cluster-wide group. The others take nothing.
  template <class... Parts>
  void send(Parts&&... parts) const {
    post(caf::make_message(std::forward<Parts>(parts)...));
  }

private:
  void enter(const caf::strong_actor_ptr& who) const;
  void exit(const caf::strong_actor_ptr& who) const;
  void post(caf::message content) const;
};

} // namespace rapid
