#pragma once

#include <string>

#include "rapid/ids.hpp"

namespace rapid {

/// Where a process stands with its cluster.
enum class member_state {
  /// Not admitted yet, or not again.
  joining,
  /// In the current view.
  member,
  /// In its last view, but too few of that view answer, or they have moved on to a view that it
  /// cannot fetch. It publishes no view until that ends.
  no_quorum,
  /// Removed against its will. Unless `options::rejoin` is off, `joining` follows after a wait.
  evicted,
  /// Gone by its own wish. This is the last status.
  left,
};

/// Gives `joining`, `member`, `no-quorum`, `evicted` or `left`.
std::string to_string(member_state state);

/// What the status group gets.
struct status {
  /// Where the process stands.
  member_state state = member_state::joining;
  /// Its own id, to find it in a view. It changes with each rejoin.
  member_id id;
  /// For people: why it waits, and what would help. May be empty, and is not for parsing.
  std::string detail;

  /// Compares all fields.
  bool operator==(const status&) const = default;
};

} // namespace rapid
