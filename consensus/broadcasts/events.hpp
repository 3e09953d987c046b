#pragma once

#include <map>

#include "consensus/protocol/events.hpp"

// A broadcast is an application's event or query, on its way to the members of one view.
namespace rapid::detail {

/// Names a broadcast: its origin, and its serial there.
using broadcast_key = std::pair<member_id, std::uint64_t>;

inline broadcast_key key_of(const wire::broadcast& what) {
  return {what.origin, what.serial};
}

/// This member's id and configuration. Both are null while it is in none.
struct place_changed {
  member_id self{};
  configuration_ptr config{};
};

/// From this member's application. The machine fills in all but the name, payload, tags and
/// timeout.
struct broadcast_wanted {
  std::uint64_t ticket = 0;
  wire::broadcast what;
  /// Only these, unless it is empty.
  std::vector<member_id> members{};
};

/// An event is safe with another member, or has been under way for a while.
struct event_sent {
  std::uint64_t ticket = 0;
  /// This member has lost its place first, and no other is known to have it.
  bool is_given_up = false;
};

struct query_ended {
  struct outcome {
    bool was_reached = false;
    bool has_answered = false;
    std::optional<std::string> payload{};
  };

  std::uint64_t ticket = 0;
  configuration_ptr config;
  /// Of all that were asked.
  std::map<member_index, outcome> outcomes{};
};

/// For the application, once. A query gets one `query_handled`.
struct broadcast_arrived {
  wire::broadcast what;
};

struct query_handled {
  broadcast_key which;
  bool has_failed = false;
  std::optional<std::string> payload{};
};

/// Whoever was sending this event is gone, so this member sends it to the rest.
struct event_orphaned {
  wire::broadcast what;
  configuration_ptr config;
  /// It is for so many of the oldest in `config`. The others joined after it was sent.
  member_index elders = 0;
};

} // namespace rapid::detail
