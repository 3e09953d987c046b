#include "consensus/detection/proposal.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "consensus/protocol/mode.hpp"
#include "topology/hasher.hpp"

namespace rapid::detail {
namespace {

std::uint64_t failure_digest_of(const std::map<member_id, removal_reason>& gone,
                                const std::optional<seating>& new_server) {
  hasher hash{"rapid failures"};
  auto any = new_server.has_value();
  if (new_server)
    hash.add(new_server->server);
  for (const auto& [id, reason] : gone) {
    if (reason == removal_reason::failed) {
      hash.add(id);
      any = true;
    }
  }
  return any ? hash.finish<change_digest>().low | 1U : 0;
}

using removal_map = std::map<member_id, removal_reason>;

bool evicts_all_who_would_stay(const configuration& config, const removal_map& gone) {
  auto failed = static_cast<std::size_t>(
      std::ranges::count(gone, removal_reason::failed, &removal_map::value_type::second));
  return gone.size() == config.size() && failed > 0 && failed < gone.size();
}

auto stayers_of(const configuration& config, const removal_map& gone) {
  auto stayers = std::make_shared<std::vector<member_index>>();
  for (member_index i = 0; i < config.size(); ++i)
    if (!gone.contains(config[i].id()))
      stayers->push_back(i);
  return stayers->empty() ? nullptr : stayers;
}

} // namespace

bool leaves_a_quorum(const proposal& own, const member_set& answering) {
  if (!own.stayers)
    return true;
  const auto& stayers = *own.stayers;
  auto size = static_cast<member_index>(stayers.size() + own.change->joins().size());
  return is_classic_quorum(members_where(
      size, [&](member_index i) { return i >= stayers.size() || answering.contains(stayers[i]); }));
}

change_ptr empty_change(const configuration& config) {
  if (config.size() == 0)
    return nullptr;
  return make_change({}, {}, {*std::ranges::min_element(config.members(), {}, [](const member& x) {
                       return wire_bytes(x);
                     })});
}

proposal compose(const configuration& config, const proposal_parts& parts) {
  proposal result{nullptr, member_set{config.voter_count()}};
  auto count_out = [&](const member& who) {
    result.absent.insert(config.find_voter(who.id()).value_or(no_index));
  };
  auto merge = mode_of(config.rules()).members_own_lineage ? parts.extra.merge : std::nullopt;
  std::map<member_id, removal_reason> gone;
  for (const auto& who : parts.left)
    gone.emplace(who.id(), removal_reason::left);
  for (const auto& who : parts.failed) {
    gone.emplace(who.id(), removal_reason::failed);
    count_out(who);
  }
  result.failure_digest = failure_digest_of(gone, parts.extra.new_server);
  for (const auto& who : parts.sick)
    gone.emplace(who.id(), removal_reason::failed);
  if (merge && merge->dissolves())
    for (const auto& who : config.members())
      gone.emplace(who.id(), removal_reason::left);

  auto members_vote = !mode_of(config.rules()).outlives_members;
  if (members_vote && !merge && evicts_all_who_would_stay(config, gone))
    return {nullptr, result.absent};

  auto room = max_configuration_bytes - config.bytes();
  auto take_room = [&room](std::size_t bytes) {
    auto enough = bytes <= room;
    room -= enough ? bytes : 0;
    return enough;
  };
  std::vector<member> joins;
  std::set<address> taken;
  for (const auto& who : parts.joined) {
    // When all go, the lineage ends: nobody would be left to welcome a joiner.
    if ((gone.size() == config.size() && !gone.empty())
        || config.size() + joins.size() >= max_members)
      break;
    if (!taken.insert(who.address()).second || !take_room(wire_bytes(who)))
      continue;
    joins.push_back(who);
    if (auto holder = config.find(who.address())) {
      gone.emplace(config[*holder].id(), removal_reason::failed);
      count_out(config[*holder]);
    }
  }
  std::vector<member> updates;
  for (const auto& who : parts.updated) {
    auto before = wire_bytes(config[*config.find(who.id())]);
    if (!gone.contains(who.id()) && take_room(std::max(before, wire_bytes(who)) - before))
      updates.push_back(who);
  }
  std::vector<removal> removals;
  removals.reserve(gone.size());
  for (const auto& [id, reason] : gone)
    removals.push_back({id, reason});
  if (!joins.empty() || !removals.empty() || !updates.empty() || merge || parts.extra.new_server)
    result.change = make_change(std::move(joins), std::move(removals), std::move(updates),
                                {merge, parts.extra.new_server, parts.extra.any_sick});
  if (members_vote && (!parts.left.empty() || !parts.sick.empty()))
    result.stayers = stayers_of(config, gone);
  return result;
}

} // namespace rapid::detail
