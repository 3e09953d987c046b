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

/// The members that one server tells its news. Each member has a majority of the servers for that,
/// so any quorum reaches all.
std::vector<address> members_told_by(const configuration& config, member_index server);

/// The newcomers that `me` sends `config` to. They form a forest under the older members, which
/// forks until it is a quarter of the cluster wide. So nobody sends more than two snapshots however
/// many join, and most send one.
std::vector<address> welcome_targets(const configuration& config, member_index me);

} // namespace rapid::detail
