#pragma once

#include <string_view>

#include "topology/cluster_rules.hpp"

namespace rapid::detail {

/// How the rules differ between members that decide for themselves, and members whose ensemble of
/// servers decides for them (paper, section 5). No machine asks which of the two it runs in. Which
/// machines run at all, and who hears whom, is wired in `incarnation`.
struct mode {
  /// Members may found, reform and merge lineages.
  bool members_own_lineage;
  /// Every member hears every alert, so all can pause their requests at the same time, and each
  /// knows when its reports matter.
  bool members_hear_alerts;
  /// The voters are asked all the time, which also brings a view that no push has brought.
  bool polls_voters;
  /// The cluster outlives the loss of all members, so an observer that hears nobody may be right.
  bool outlives_members;
  /// For messages: what the voters are called, whom a joiner needs, and what mends a lost quorum.
  std::string_view voters;
  std::string_view contact;
  std::string_view quorum_remedy;
};

inline constexpr mode decentralized_mode{
    .members_own_lineage = true,
    .members_hear_alerts = true,
    .polls_voters = false,
    .outlives_members = false,
    .voters = "members",
    .contact = "member",
    .quorum_remedy = "restore the network, or if they are gone for good, reform the cluster from "
                     "any one survivor with `rapid reform`"};

inline constexpr mode centralized_mode{
    .members_own_lineage = false,
    .members_hear_alerts = false,
    .polls_voters = true,
    .outlives_members = true,
    .voters = "servers",
    .contact = "seated server",
    .quorum_remedy = "restore the network, or start the others with their folders"};

constexpr const mode& mode_of(const cluster_rules& rules) {
  return rules.centralized ? centralized_mode : decentralized_mode;
}

} // namespace rapid::detail
