#pragma once

#include "rapid/view.hpp"
#include "topology/tag_text.hpp"

namespace rapid::detail {

/// The tag by which a member that runs the patterns gives CAF's port.
inline constexpr std::string_view port_tag = "rapid.port";

/// In place of an epoch, for a member that has stopped all its instances for good.
inline constexpr std::uint64_t settled_for_good = ~std::uint64_t{0};

/// Every member carries the empty tag.
inline bool carries(const member& who, std::string_view tag) {
  return tag.empty() || has_tag(who.tags(), tag);
}

/// The members that run the patterns and carry the tag, oldest first.
inline std::vector<member> hosts_of(const view& all, std::string_view tag) {
  std::vector<member> hosts;
  for (const auto& who : all.members())
    if (carries(who, port_tag) && carries(who, tag))
      hosts.push_back(who);
  return hosts;
}

} // namespace rapid::detail
