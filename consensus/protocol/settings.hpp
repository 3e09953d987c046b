#pragma once

#include <string>
#include <vector>

#include "consensus/protocol/cluster_key.hpp"
#include "consensus/protocol/timing.hpp"
#include "rapid/verdict_policy.hpp"
#include "topology/address_text.hpp"
#include "topology/cluster_rules.hpp"

namespace rapid::detail {

/// The application's monitor is an actor, so only the actors can look inside.
struct custom_monitor;

/// A member's options, checked and parsed.
struct settings {
  /// The advertised address.
  address self{};
  std::vector<host_and_port> seeds{};
  std::string name{};
  tag_map tags{};
  std::string cluster = "default";
  cluster_rules rules{};
  timing times{};
  bool rejoin = true;
  std::size_t expect = 0;
  /// Zero for never.
  duration reform_after{};
  /// As configured. A rotation changes those of the `key_holder`.
  keyring keys{};
  /// How many decisions are kept for members that missed them.
  std::size_t history_length = 64;
  /// The built-in policy, which is trusted to run inside an actor.
  verdict_policy detector = window_policy();
  /// The application's. At most one is set.
  verdict_policy policy{};
  std::shared_ptr<const custom_monitor> monitor{};
  std::size_t indirect_probes = 0;
  bool well = true;
  /// For a server, the whole ensemble.
  std::vector<host_and_port> peers{};
  bool auto_reform = true;
  /// Observers take turns. Only members with the window policy alone can: other verdicts need a
  /// result every interval.
  bool probes_quietly = true;
  bool is_client = false;
  /// As Serf does: if no seed leads to a cluster soon, found one, and merge when they meet.
  bool founds_alone = false;

  bool is_server() const noexcept { return !peers.empty(); }
};

} // namespace rapid::detail
