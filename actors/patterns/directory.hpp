#pragma once

#include <map>
#include <set>

#include <caf/actor.hpp>

#include "actors/runtime/messaging.hpp"
#include "consensus/leases/hosts.hpp"
#include "topology/placement.hpp"

namespace rapid::detail {

struct named_actor {
  caf::actor actor;
  std::set<std::string> interface;
};

/// What one member has told us.
struct member_entry {
  std::map<std::string, named_actor> names;
  /// It runs no instance that this epoch puts elsewhere, and knows that none of those removed up to
  /// this epoch does.
  std::uint64_t settled = 0;
};

/// All that the `mesh` knows, as it sends it to the other actors of the patterns. Immutable.
struct directory {
  /// Empty while this process is no member.
  rapid::view view;
  member_id self;
  /// The members that we have a link to, this one included. A leaver stays until its link ends.
  std::map<member_id, std::shared_ptr<const member_entry>> entries;
  /// The member has left.
  bool ended = false;
};

using directory_ptr = std::shared_ptr<const directory>;

/// Who runs the instance for a key, or null. A singleton has no key.
inline const member* owner_of(std::span<const member> hosts, const std::string* key) {
  if (key != nullptr)
    return place(*key, hosts);
  return hosts.empty() ? nullptr : &hosts.front();
}

} // namespace rapid::detail
