#pragma once

#include <atomic>

#include "actors/patterns/calls.hpp"
#include "consensus/leases/events.hpp"
#include "consensus/leases/key_placement.hpp"
#include "consensus/links/link_life.hpp"

namespace rapid::detail {

// Each pattern has entries of its own. Those of hosted names are in `hosted_name`.
inline std::string actor_entry(const std::string& name) {
  return "actor " + name;
}

inline std::string group_entry(const std::string& name) {
  return "group " + name;
}

inline std::string states_entry(const hosted_name& what) {
  return "states of " + what.entry();
}

inline const std::string grants_entry = "lease grants";
inline const std::string departures_entry = "departures";
inline const std::string census_entry = "census";
inline const std::string feeds_entry = "feeds";

/// What this member has under one entry.
struct offer {
  /// Takes `call_batch`.
  caf::actor callee;
  /// Takes the plain requests of release 0.1.0. Null for the patterns' own entries.
  caf::actor plain{};
  actor_interface interface {};
  // These two are set for a hosted name.
  std::optional<hosted_name> hosted{};
  std::shared_ptr<const std::atomic<std::size_t>> running{};
};

using offer_map = std::map<std::string, offer>;

/// Whether a handle with the interface `wanted` may stand for an actor that has `offered`.
inline bool fits(const actor_interface& offered, const actor_interface& wanted) {
  return std::ranges::includes(offered, wanted);
}

/// What the link to one member knows.
struct peer_state : link_changed {
  /// Null unless it is up.
  std::shared_ptr<const interface_map> offers;
};

/// All that the `directory_keeper` knows, as it sends it to the other actors of the patterns.
/// Immutable. The view is empty while this process has none.
struct directory : view_seen {
  std::uint64_t incarnation = 0;
  std::shared_ptr<const offer_map> offers = std::make_shared<const offer_map>();
  /// The members of the view that this process has a link to.
  std::map<member_id, std::shared_ptr<const peer_state>> peers{};
  /// What members of release 0.1.0 are told: see `old_member_settled`.
  std::uint64_t settled = 0;

  view_stamp stamp() const { return {incarnation, view.epoch()}; }

  const offer* find_offer(const std::string& entry) const {
    auto found = offers->find(entry);
    return found == offers->end() ? nullptr : &found->second;
  }
};

using directory_ptr = std::shared_ptr<const directory>;

// -- what the directory keeper takes --------------------------------------------------------------

/// Asks for the `directory`, now and after each change.
struct follow_directory {
  caf::actor follower;
  /// Without this, a change of `peers` alone is not sent.
  bool wants_peers = false;
};

/// It stands until `plain` ends, or another takes the entry.
struct enter_offer {
  std::string entry;
  offer what;
};

struct peer_changed {
  std::uint64_t incarnation = 0;
  member_id peer;
  peer_state state;
};

struct own_settled {
  std::uint64_t incarnation = 0;
  std::uint64_t epoch = 0;
};

} // namespace rapid::detail
