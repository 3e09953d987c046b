#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "rapid/member.hpp"
#include "rapid/monitor.hpp"

namespace caf {
class actor_system_config;
} // namespace caf

namespace spdlog {
class logger;
} // namespace spdlog

namespace rapid {

/// How to run one member. Set fields by name: later releases add more at the end.
struct options {
  /// `HOST[:PORT]` to listen on, for both UDP and TCP. Port 0 picks a free one.
  std::string bind = "127.0.0.1:7946";

  /// `HOST[:PORT]` for others to dial. By default the bound address, and for a wildcard the one
  /// by which this host reaches its seeds, or else its one private address.
  std::string advertise{};

  /// Addresses or DNS names of members to join through. With none, this process founds a cluster.
  /// With a list that includes itself, it founds one only together with a majority of that list.
  std::vector<std::string> seeds{};

  /// A label for people. By default the advertised address.
  std::string name{};

  /// Metadata that every member sees.
  tag_map tags{};

  /// Clusters with different names never mix.
  std::string cluster = "default";

  /// The paper's K: how many members observe each one. K, H and L must match the cluster's.
  std::uint32_t observers = 10;

  /// The paper's H: so many reports make a subject stable.
  std::uint32_t high_mark = 9;

  /// The paper's L: fewer reports than this are noise.
  std::uint32_t low_mark = 3;

  /// How often each member is probed, or with `steady` probing each edge. Every other wait is a
  /// multiple of it. Zero leaves it to the profile.
  std::chrono::nanoseconds probe_interval{};

  /// Whether to come back under a new id after an eviction.
  bool rejoin = true;

  /// Where to log. By default standard error, from the level `info`.
  std::shared_ptr<spdlog::logger> logger{};

  /// Whether `rapid.*` in the application's CAF command line and config file overrides these
  /// fields. With several members in one actor system, leave it on for one at most.
  bool read_caf_config = true;

  /// How many seeds there are, where a DNS name hides it. Zero stands for the length of the list.
  std::uint32_t expect = 0;

  /// Cluster keys of 32, 24 or 16 bytes in base64. The first encrypts, and any decrypts.
  std::vector<std::string> keys{};

  /// Allows binding or advertising beyond loopback with no key. Then anybody who can reach the port
  /// can read and change the membership.
  bool insecure = false;

  /// A folder of this member's own, in which to remember peers and rotated keys. Empty for none.
  std::string state_dir{};

  /// How long to be without a quorum before reforming unasked. Zero stands for never.
  std::chrono::nanoseconds reform_after{};

  /// `lan` probes every second. `wan` probes every three, for round trips of up to 600 ms.
  std::string profile = "lan";

  /// The servers of a logically centralized cluster. With them, `seeds`, `expect` and
  /// `reform_after` are not used. For a server, all 3 or 5 of them, itself included.
  std::vector<std::string> ensemble{};

  /// Who observes whom: `rings`, or `zones` to spread each member's observers by the tag `zone`.
  /// It must match the cluster's.
  std::string topology = "rings";

  /// The built-in verdict policy: `window` or `phi`.
  std::string detector = "window";

  /// How many other members are asked to pass on a probe whose first try got no answer.
  std::uint32_t indirect_probes = 0;

  /// A verdict policy of the application's own. It runs on a thread of the library, and should not
  /// block. If it throws or hangs, that is logged, and `detector` stands in for a while.
  verdict_policy policy{};

  /// Or a whole actor for each edge, on the same terms.
  monitor_function monitor{};

  /// Whether the application is well at the start. See `set_health`.
  bool well = true;

  /// Whether survivors with no quorum reform unasked once restarts show that their view is dead.
  bool auto_reform = true;

  /// `quiet` lets a member's observers take turns. With `steady` each probes every interval, as in
  /// the paper. A `policy`, a `monitor` and the detector `phi` imply `steady`.
  std::string probing = "quiet";

  /// A client follows the views through `seeds` or `ensemble`, and is in none. It has no vote, tags
  /// or health, and its coming and going changes no view. Its state is `member` while a member with
  /// a quorum answers it.
  bool client = false;
};

/// Adds the `rapid.*` options and the library's error texts, and makes CAF's node id random. Call
/// it before the configuration is parsed and before the actor system exists.
void configure(caf::actor_system_config& config);

} // namespace rapid
