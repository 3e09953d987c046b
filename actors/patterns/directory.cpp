#include "actors/patterns/directory.hpp"

#include <caf/error.hpp>

#include "topology/placement.hpp"

namespace rapid::detail {

bool carries(const member& who, std::string_view tag) {
  auto equals = tag.find('=');
  auto found = who.tags().find(tag.substr(0, equals));
  if (found == who.tags().end())
    return tag.empty();
  return equals == std::string_view::npos || found->second == tag.substr(equals + 1);
}

std::vector<member> hosts_of(const view& all, std::string_view tag) {
  std::vector<member> hosts;
  for (const auto& who : all.members())
    if (carries(who, port_tag) && carries(who, tag))
      hosts.push_back(who);
  return hosts;
}

const member* owner_of(std::span<const member> hosts, const std::string* key) {
  if (key != nullptr)
    return place(*key, hosts);
  return hosts.empty() ? nullptr : &hosts.front();
}

const std::string* key_of(const caf::message& content) {
  for (std::size_t i = 0; i < content.size(); ++i)
    if (content.match_element<std::string>(i))
      return &content.get_as<std::string>(i);
  return nullptr;
}

caf::error not_here() {
  return {1, caf::atom("rapid_move")};
}

bool is_not_here(const caf::error& error) {
  return error && error.category() == caf::atom("rapid_move");
}

} // namespace rapid::detail
