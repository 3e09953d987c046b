#pragma once

#include <functional>
#include <vector>

#include "topology/configuration.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

/// Whom to pass news on to: the next member on each of two rings, and one chosen at random. A ring
/// visits everybody, so without loss nobody is missed; the random peer shortens the way. The walk
/// passes over members for which `avoid` holds.
std::vector<address> gossip_peers(const configuration& config, member_index me,
                                  random_source& random,
                                  const std::function<bool(member_index)>& avoid);

/// Whom to tell of alerts and votes: the servers, or else gossip peers. `voter` is this process's
/// index among the voters, if it has one.
std::vector<address> voter_peers(const configuration& config, member_index voter,
                                 random_source& random,
                                 const std::function<bool(member_index)>& avoid);

/// The member at which first alerts and votes are collected. It differs in each configuration, and
/// is `me` if `avoid` holds for all others.
member_index root_collector(const configuration& config, member_index me,
                            const std::function<bool(member_index)>& avoid);

/// The next member up a tree that spans all and has that root, or null for the root. The way up
/// passes over members for which `avoid` holds. Nobody has more than 32 children of its own.
std::optional<address> collector_of(const configuration& config, member_index me,
                                    const std::function<bool(member_index)>& avoid);

/// The members that one server tells its news. Each member has a majority of the servers for that,
/// so any quorum reaches all.
std::vector<address> members_told_by(const configuration& config, member_index server);

/// The newcomers that `me` sends `config` to. They form a forest under the older members, which
/// forks until it is a quarter of the cluster wide. So nobody sends more than two snapshots however
/// many join, and most send one.
std::vector<address> welcome_targets(const configuration& config, member_index me);

} // namespace rapid::detail
