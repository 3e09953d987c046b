#include "topology/overlay.hpp"

#include <algorithm>

namespace rapid::detail {

std::vector<address> gossip_peers(const configuration& config, member_index me,
                                  random_source& random,
                                  const std::function<bool(member_index)>& avoid) {
  constexpr std::size_t ring_peers = 2;
  constexpr std::size_t longest_walk = 64;
  std::vector<address> peers;
  auto add = [&](member_index i) {
    if (i == me || std::ranges::find(peers, config[i].address()) != peers.end())
      return false;
    peers.push_back(config[i].address());
    return true;
  };
  for (std::size_t n = 0; n < ring_peers; ++n) {
    for (std::size_t steps = 1; steps < std::min<std::size_t>(config.size(), longest_walk);
         ++steps) {
      auto candidate = config.after(n % config.rules().k, me, steps);
      if (!avoid(candidate) && add(candidate))
        break;
    }
  }
  // The random peer may be one to avoid: a wrongly accused member must hear the news too.
  auto start = random.below(config.size());
  for (std::size_t i = 0; i < ring_peers + 2; ++i)
    if (add(static_cast<member_index>((start + i) % config.size())))
      break;
  return peers;
}

std::vector<address> voter_peers(const configuration& config, member_index voter,
                                 random_source& random,
                                 const std::function<bool(member_index)>& avoid) {
  if (!config.is_centralized())
    return gossip_peers(config, voter, random, avoid);
  std::vector<address> peers;
  for (member_index i = 0; i < config.voter_count(); ++i)
    if (i != voter)
      peers.push_back(config.servers()[i].address());
  return peers;
}

member_index root_collector(const configuration& config, member_index me,
                            const std::function<bool(member_index)>& avoid) {
  auto root = static_cast<member_index>(config.id().low % config.size());
  while (root != me && avoid(root))
    root = (root + 1) % config.size();
  return root;
}

std::optional<address> collector_of(const configuration& config, member_index me,
                                    const std::function<bool(member_index)>& avoid) {
  constexpr member_index children = 32;
  auto size = config.size();
  auto root = root_collector(config, me, avoid);
  for (auto place = (me + size - root) % size; place > 0;) {
    place = (place - 1) / children;
    if (auto above = (root + place) % size; !avoid(above))
      return config[above].address();
  }
  return std::nullopt;
}

std::vector<address> members_told_by(const configuration& config, member_index server) {
  std::vector<address> members;
  for (member_index i = 0; i < config.size(); ++i)
    if ((i + server) % config.voter_count() <= config.voter_count() / 2)
      members.push_back(config[i].address());
  return members;
}

std::vector<address> welcome_targets(const configuration& config, member_index me) {
  const std::uint64_t older = config.size() - config.data().newcomers;
  // The older members take turns, so that a stream of single joins does not all fall to the oldest.
  auto place = me < older ? (me + config.id().low % older) % older : me;
  const auto forks = std::max<std::uint64_t>(config.size() / 4, older) - older;
  auto children = std::vector{older + place + std::min(place, forks)};
  if (place < forks)
    children.push_back(children.front() + 1);
  std::vector<address> targets;
  for (auto child : children)
    if (child < config.size() && child != me)
      targets.push_back(config[static_cast<member_index>(child)].address());
  return targets;
}

} // namespace rapid::detail
