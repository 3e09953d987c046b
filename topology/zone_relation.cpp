#include "topology/zone_relation.hpp"

#include <algorithm>
#include <map>

namespace rapid::detail {
namespace {

/// Names each member's zone by the first member in it.
std::vector<member_index> zones_of(rings::member_list members) {
  std::map<std::string_view, member_index> first;
  std::vector<member_index> zones;
  zones.reserve(members.size());
  for (member_index i = 0; i < members.size(); ++i) {
    auto tag = members[i].tags().find("zone");
    zones.push_back(
        tag == members[i].tags().end() ? i : first.try_emplace(tag->second, i).first->second);
  }
  return zones;
}

/// The least share, from `least` on, with which the zones can supply `wanted` observers. A zone
/// counts only as far as its members would have four times the usual number of subjects, or one
/// stray member in a zone of its own would have to observe everybody.
std::size_t share_of_a_zone(const std::vector<member_index>& zones, std::size_t wanted,
                            std::size_t least) {
  auto all = zones.size();
  std::vector<std::size_t> sizes(all);
  for (auto zone : zones)
    ++sizes[zone];
  for (auto share = least;; ++share) {
    std::size_t supply = 0;
    for (auto size : sizes)
      supply += std::min(std::min(share, size) * all, 4 * wanted * size);
    if (supply >= wanted * all)
      return share;
  }
}

} // namespace

zone_relation::zone_relation(const cluster_rules& rules, const rings& orders, member_list members)
    : width_(members.empty() ? 0 : std::min(orders.count(), members.size() - 1)),
      table_(width_ * members.size()) {
  auto all = members.size();
  auto zones = zones_of(members);
  auto share = share_of_a_zone(zones, width_, std::max(2U, rules.scaled_to(width_).l) - 1);
  for (std::size_t ring = 0; ring < width_; ++ring) {
    auto order = orders.order(ring);
    for (std::size_t at = 0; at < all; ++at) {
      auto chosen = std::span{table_}.subspan(order[at] * width_, ring);
      // If every zone has its share, the least represented one gives another.
      std::pair best{all, no_index};
      for (std::size_t steps = 1; steps < all && (best.first >= share || best.second == no_index);
           ++steps) {
        auto candidate = order[(at + all - steps) % all];
        auto fellows = static_cast<std::size_t>(
            std::ranges::count_if(chosen, [&](auto i) { return zones[i] == zones[candidate]; }));
        if (fellows < best.first && std::ranges::find(chosen, candidate) == chosen.end())
          best = {fellows, candidate};
      }
      table_[order[at] * width_ + ring] = best.second;
    }
  }
}

std::vector<member_index> zone_relation::observers(const rings& orders, member_list members,
                                                   const member_id& subject) const {
  auto index = orders.find(members, subject);
  if (!index)
    return orders.observers(members, subject);
  auto row = std::span{table_}.subspan(*index * width_, width_);
  return {row.begin(), row.end()};
}

std::vector<member_index> zone_relation::subjects(const rings&, member_list,
                                                  member_index observer) const {
  std::vector<member_index> result;
  for (std::size_t at = 0; at < table_.size(); ++at)
    if (table_[at] == observer)
      result.push_back(static_cast<member_index>(at / width_));
  return result;
}

} // namespace rapid::detail
