#include "topology/rings.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include <boost/endian/conversion.hpp>
#include <xxhash.h>

namespace rapid::detail {
namespace {

/// The id breaks ties, so that the order is total.
using ring_key = std::pair<std::uint64_t, member_id>;

ring_key key_of(const member_id& id, std::size_t ring) {
  const std::array bytes{boost::endian::native_to_big(id.high),
                         boost::endian::native_to_big(id.low)};
  return {XXH3_64bits_withSeed(bytes.data(), sizeof bytes, ring), id};
}

std::vector<member_index> sorted(rings::member_list members, std::size_t ring, member_index first) {
  std::vector<std::pair<ring_key, member_index>> keyed;
  keyed.reserve(members.size() - first);
  for (auto i = first; i < members.size(); ++i)
    keyed.emplace_back(key_of(members[i].id(), ring), i);
  std::sort(keyed.begin(), keyed.end());
  std::vector<member_index> order;
  order.reserve(keyed.size());
  for (const auto& entry : keyed)
    order.push_back(entry.second);
  return order;
}

template <class Iterator>
Iterator place_of(Iterator first, Iterator last, rings::member_list members, std::size_t ring,
                  const member_id& id) {
  return std::lower_bound(first, last, key_of(id, ring), [&](member_index i, const ring_key& key) {
    return key_of(members[i].id(), ring) < key;
  });
}

bool contains(const std::vector<member_index>& list, member_index i) {
  return std::ranges::find(list, i) != list.end();
}

} // namespace

rings::rings(member_list members, std::size_t count) {
  for (std::size_t ring = 0; ring < count; ++ring)
    orders_.push_back(sorted(members, ring, 0));
}

rings::rings(const rings& old, member_list members, std::span<const member_index> moved,
             member_index first_new)
    : orders_(old.count()) {
  std::vector<member_index> stayers;
  for (std::size_t ring = 0; ring < count(); ++ring) {
    stayers.clear();
    for (auto i : old.orders_[ring])
      if (moved[i] != no_index)
        stayers.push_back(moved[i]);
    auto& order = orders_[ring];
    order.reserve(members.size());
    auto done = stayers.begin();
    for (auto joiner : sorted(members, ring, first_new)) {
      auto place = place_of(done, stayers.end(), members, ring, members[joiner].id());
      order.insert(order.end(), done, place);
      order.push_back(joiner);
      done = place;
    }
    order.insert(order.end(), done, stayers.end());
  }
}

std::size_t rings::position(member_list members, std::size_t ring, const member_id& id) const {
  const auto& order = orders_[ring];
  return static_cast<std::size_t>(place_of(order.begin(), order.end(), members, ring, id)
                                  - order.begin());
}

std::optional<member_index> rings::find(member_list members, const member_id& id) const {
  auto at = position(members, 0, id);
  if (at < members.size() && members[orders_[0][at]].id() == id)
    return orders_[0][at];
  return std::nullopt;
}

std::vector<member_index> rings::observers(member_list members, const member_id& subject) const {
  auto self = find(members, subject).value_or(no_index);
  return first_observers(members, subject, self,
                         std::min(count(), members.size() - (self == no_index ? 0 : 1)));
}

std::vector<member_index> rings::first_observers(member_list members, const member_id& subject,
                                                 member_index self, std::size_t wanted) const {
  std::vector<member_index> result;
  result.reserve(wanted);
  for (std::size_t ring = 0; ring < wanted; ++ring) {
    auto at = position(members, ring, subject);
    do
      at = (at + members.size() - 1) % members.size();
    while (orders_[ring][at] == self || contains(result, orders_[ring][at]));
    result.push_back(orders_[ring][at]);
  }
  return result;
}

std::vector<member_index> rings::subjects(member_list members, member_index observer) const {
  // On ring r a subject walks past at most the r observers that it already has.
  std::vector<member_index> result;
  for (std::size_t ring = 0; ring < std::min(count(), members.size() - 1); ++ring) {
    auto at = position(members, ring, members[observer].id());
    for (std::size_t steps = 1; steps <= ring + 1; ++steps) {
      auto candidate = orders_[ring][(at + steps) % members.size()];
      if (first_observers(members, members[candidate].id(), candidate, ring + 1).back() == observer)
        result.push_back(candidate);
    }
  }
  return result;
}

member_index rings::after(member_list members, std::size_t ring, member_index from,
                          std::size_t steps) const {
  return orders_[ring][(position(members, ring, members[from].id()) + steps) % members.size()];
}

} // namespace rapid::detail
