#pragma once

#include <map>
#include <set>

#include <caf/actor.hpp>
#include <caf/allowed_unsafe_message_type.hpp>

#include "rapid/view.hpp"

namespace rapid::detail {

/// The tag by which a member that runs the patterns gives CAF's port.
inline constexpr std::string_view port_tag = "rapid.port";

/// Stands for a member that has stopped all its instances for good.
inline constexpr std::uint64_t settled_for_good = ~std::uint64_t{0};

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

bool carries(const member& who, std::string_view tag);

/// The members that run the patterns and carry the tag, oldest first.
std::vector<member> hosts_of(const view& all, std::string_view tag);

/// Who runs the instance for a key, or null. A singleton has no key.
const member* owner_of(std::span<const member> hosts, const std::string* key);

/// The first string in the message, or null.
const std::string* key_of(const caf::message& content);

/// A instance_host's answer to a message that it has not passed on, and that should be sent again.
caf::error not_here();
bool is_not_here(const caf::error& error);

} // namespace rapid::detail

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::detail::directory_ptr)
