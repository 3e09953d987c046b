#include "consensus/leases/hosts.hpp"

#include <charconv>

#include "topology/configuration.hpp"
#include "topology/maker.hpp"
#include "topology/placement.hpp"

namespace rapid::detail {

std::string to_tag(const lease_terms& terms) {
  auto text = [](duration span) {
    return std::to_string(std::chrono::ceil<std::chrono::milliseconds>(span).count());
  };
  return text(terms.lease) + "," + text(terms.stop);
}

lease_terms terms_of(const member& who, const own_terms& own) {
  auto tag = who.tags().find(lease_tag);
  if (tag == who.tags().end())
    return {own.equal_lease, {}};
  const auto* end = tag->second.data() + tag->second.size();
  std::uint32_t lease = 0;
  std::uint32_t stop = 0;
  const auto* comma = std::from_chars(tag->second.data(), end, lease).ptr;
  if (lease == 0 || comma == end || std::from_chars(comma + 1, end, stop).ec != std::errc{})
    return {own.equal_lease, own.stated.stop};
  return {std::chrono::milliseconds{lease}, std::chrono::milliseconds{stop}};
}

duration with_margin(duration span) {
  return span + std::max(span / 8, std::min<duration>(span, std::chrono::milliseconds{300}));
}

std::string mark_of(std::string_view entry) {
  return to_string(member_id{placement_hash(entry), 0}).substr(0, 8);
}

std::string to_tag(const std::vector<std::string>& entries) {
  if (entries.size() > max_marks)
    return "*";
  std::string marks;
  for (const auto& entry : entries)
    marks += (marks.empty() ? "" : ",") + mark_of(entry);
  return marks;
}

bool has_mark(const member& who, std::string_view mark) {
  auto tag = who.tags().find(hosts_tag);
  return tag != who.tags().end()
         && (tag->second == "*" || tag->second.find(mark) != std::string::npos);
}

std::vector<member> hosts_of(const view& all, std::string_view tag) {
  std::vector<member> hosts;
  for (const auto& who : all.members())
    if (carries(who, port_tag) && carries(who, tag))
      hosts.push_back(who);
  return hosts;
}

std::span<const member> former_members_of(const view& all) {
  const auto& config = maker::configuration_of(all);
  return all.members().first(all.size() - (config ? config->data().newcomers : 0));
}

} // namespace rapid::detail
