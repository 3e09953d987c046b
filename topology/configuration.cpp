#include "topology/configuration.hpp"

#include <algorithm>
#include <numeric>

#include "topology/hasher.hpp"
#include "topology/invariant.hpp"
#include "topology/ring_relation.hpp"
#include "topology/zone_relation.hpp"

namespace rapid::detail {
namespace {

template <class T>
bool all_distinct(std::vector<T> items) {
  std::sort(items.begin(), items.end());
  return std::adjacent_find(items.begin(), items.end()) == items.end();
}

bool fits_the_mode(const configuration_data& data) {
  std::vector<member_id> ids;
  std::vector<address> addresses;
  for (const auto& server : data.servers) {
    ids.push_back(server.id());
    addresses.push_back(server.address());
  }
  return data.rules.centralized ? (ids.size() == 3 || ids.size() == max_servers)
                                      && all_distinct(ids) && all_distinct(addresses)
                                : ids.empty();
}

template <class Key, class Projection>
std::optional<member_index> index_in(const std::vector<member>& list, const Key& key,
                                     Projection of) {
  auto found = std::ranges::find(list, key, of);
  return found == list.end() ? std::nullopt
                             : std::optional{static_cast<member_index>(found - list.begin())};
}

std::shared_ptr<const observer_relation>
make_relation(const cluster_rules& rules, const rings& orders, rings::member_list members) {
  if (rules.topology == topology_kind::zones)
    return std::make_shared<const zone_relation>(rules, orders, members);
  return std::make_shared<const ring_relation>();
}

/// Completes `order`, which holds the first members by address, with the rest of them.
void extend_by_address(std::vector<member_index>& order, const std::vector<member>& members) {
  auto known = static_cast<member_index>(order.size());
  order.resize(members.size());
  std::iota(order.begin() + known, order.end(), known);
  auto less = [&](auto x, auto y) { return members[x].address() < members[y].address(); };
  std::sort(order.begin() + known, order.end(), less);
  std::inplace_merge(order.begin(), order.begin() + known, order.end(), less);
}

} // namespace

configuration::configuration(configuration_data data, rings topology,
                             std::vector<member_index> by_address, std::size_t bytes)
    : data_(std::move(data)), rings_(std::move(topology)),
      relation_(make_relation(data_.rules, rings_, data_.members)),
      by_address_(std::move(by_address)), bytes_(bytes) {}

configuration_ptr configuration::found(lineage_id lineage, const member& founder,
                                       cluster_rules rules, std::optional<fork_point> origin) {
  auto id = hasher{"rapid founding"}.add(lineage).add(founder).finish<config_id>();
  return restore({lineage, epoch{1}, id, {}, rules, {founder}, 1, 0, origin});
}

configuration_ptr configuration::convene(std::vector<member> servers, cluster_rules rules) {
  std::ranges::sort(servers, {}, &member::address);
  hasher hash{"rapid ensemble"};
  for (const auto& server : servers)
    hash.add(server);
  auto lineage = hash.finish<lineage_id>();
  return restore({.lineage = lineage,
                  .at = epoch{1},
                  .id = hash.add(lineage).finish<config_id>(),
                  .parent = {},
                  .rules = rules,
                  .members = {},
                  .servers = std::move(servers)});
}

configuration_ptr configuration::restore(configuration_data data) {
  std::vector<member_id> ids;
  std::vector<address> addresses;
  std::size_t bytes = 0;
  for (const auto& who : data.members) {
    ids.push_back(who.id());
    addresses.push_back(who.address());
    bytes += wire_bytes(who);
  }
  if (data.rules.problem() || data.at == epoch{} || ids.size() > max_members
      || bytes > max_configuration_bytes || data.newcomers > ids.size() || !all_distinct(ids)
      || !all_distinct(addresses) || !fits_the_mode(data))
    return nullptr;
  rings topology{data.members, data.rules.k};
  std::vector<member_index> by_address;
  extend_by_address(by_address, data.members);
  return std::make_shared<const configuration>(
      configuration{std::move(data), std::move(topology), std::move(by_address), bytes});
}

std::optional<member_index> configuration::find(const address& where) const {
  auto found = std::ranges::lower_bound(by_address_, where, {},
                                        [this](auto i) { return members()[i].address(); });
  if (found != by_address_.end() && members()[*found].address() == where)
    return *found;
  return std::nullopt;
}

std::optional<member_index> configuration::find_server(const member_id& id) const {
  return index_in(servers(), id, &member::id);
}

std::optional<member_index> configuration::find_server(const address& where) const {
  return index_in(servers(), where, &member::address);
}

bool configuration::permits(const seating& next) const {
  return next.seat < servers().size() && !has(next.server.id())
         && find_server(next.server.address()).value_or(next.seat) == next.seat;
}

bool configuration::permits(const change& change) const {
  if ((change.new_server() && !permits(*change.new_server()))
      || (change.merge() && is_centralized()))
    return false;
  std::vector<member_id> touched;
  std::vector<address> taken;
  for (const auto& gone : change.removals()) {
    if (!find(gone.id))
      return false;
    touched.push_back(gone.id);
  }
  for (const auto& who : change.updates()) {
    auto old = find(who.id());
    if (!old || members()[*old].address() != who.address())
      return false;
    touched.push_back(who.id());
  }
  for (const auto& who : change.joins()) {
    auto holder = find(who.address());
    if (has(who.id()) || (holder && change.removal_of(members()[*holder].id()) == nullptr))
      return false;
    touched.push_back(who.id());
    taken.push_back(who.address());
  }
  if (change.merge() && change.merge()->dissolves()
      && (change.removals().size() != size() || !change.joins().empty()))
    return false;
  return (!touched.empty() || change.merge() || change.new_server()) && all_distinct(touched)
         && all_distinct(taken)
         && size() + change.joins().size() - change.removals().size() <= max_members
         && bytes_after(change) <= max_configuration_bytes;
}

std::size_t configuration::bytes_after(const change& change) const {
  auto bytes = bytes_;
  for (const auto& who : change.joins())
    bytes += wire_bytes(who);
  for (const auto& who : change.updates())
    bytes = bytes + wire_bytes(who) - wire_bytes(members()[*find(who.id())]);
  for (const auto& gone : change.removals())
    bytes -= wire_bytes(members()[*find(gone.id)]);
  return bytes;
}

config_id configuration::id_after(const change& change) const {
  return hasher{"rapid configuration"}.add(id()).add(change.digest()).finish<config_id>();
}

configuration_ptr configuration::apply(const change& change) const {
  RAPID_INVARIANT(permits(change));
  std::vector<member_index> moved(size(), 0);
  for (const auto& gone : change.removals())
    moved[*find(gone.id)] = no_index;

  auto newcomers = static_cast<std::uint32_t>(change.joins().size());
  configuration_data data{lineage(), next(at()), id_after(change), id(),         rules(),
                          {},        newcomers,  data_.weight,     data_.origin, servers()};
  if (change.new_server())
    data.servers[change.new_server()->seat] = change.new_server()->server;
  data.members.reserve(size() + newcomers);
  for (member_index i = 0; i < size(); ++i) {
    if (moved[i] == no_index)
      continue;
    moved[i] = static_cast<member_index>(data.members.size());
    data.members.push_back(members()[i]);
  }
  for (const auto& who : change.updates())
    data.members[moved[*find(who.id())]] = who;
  auto first_new = static_cast<member_index>(data.members.size());
  data.members.insert(data.members.end(), change.joins().begin(), change.joins().end());

  if (change.merge())
    data.weight = std::max(data.weight, static_cast<std::uint32_t>(data.members.size()));
  auto leavers = static_cast<std::uint32_t>(
      std::ranges::count(change.removals(), removal_reason::left, &removal::reason));
  if (change.any_sick())
    data.healthy_size = std::max(data_.healthy_size, size());
  else if (data.members.size() + leavers < data_.healthy_size)
    data.healthy_size = data_.healthy_size - leavers;

  std::vector<member_index> by_address;
  by_address.reserve(data.members.size());
  for (auto i : by_address_)
    if (moved[i] != no_index)
      by_address.push_back(moved[i]);
  extend_by_address(by_address, data.members);
  rings topology{rings_, data.members, moved, first_new};
  return std::make_shared<const configuration>(configuration{
      std::move(data), std::move(topology), std::move(by_address), bytes_after(change)});
}

} // namespace rapid::detail
