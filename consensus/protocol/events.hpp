#pragma once

#include "consensus/protocol/timing.hpp"
#include "consensus/protocol/wire.hpp"

namespace rapid::detail {

/// The first event of every machine.
struct started {};

/// A time that the machine asked to be woken at has come. A machine may be woken more often than it
/// asked, so it checks what is due.
struct wake {
  instant due{};
};

/// A packet from the network. While it lives, it counts against the bound on queued packets.
struct arrival {
  std::shared_ptr<const wire::packet> packet;
  wire::channel via = wire::channel::datagram;
  std::size_t bytes = 0;
};

/// An arrival whose body is known to be a `Body`.
template <class Body>
struct inbound : arrival {
  const wire::header& head() const { return packet->head; }
  const Body& body() const { return std::get<Body>(packet->body); }
};

/// A datagram to that address met a closed port.
struct refusal {
  address by;
};

/// How a lifeline has ended. Only an orderly close by the peer is `closed`, and only a connection
/// that was turned away is `refused`.
enum class lifeline_end { closed, refused, broken };

/// A peer's digest of this epoch's alerts or votes differs from ours.
struct difference_seen {
  address peer;
};

/// A peer has a later epoch than ours.
struct later_epoch_seen {
  address peer;
};

/// A peer still runs ballots for an epoch that has been decided.
struct earlier_epoch_seen {
  address peer;
};

/// A name's addresses, or why there are none.
struct resolution {
  std::string name;
  std::vector<address> addresses;
  std::string error;
};

/// What a connection to a seed that does not answer has met.
struct examination {
  static constexpr std::chrono::milliseconds patience{1500};

  /// With `ignored`, it connected and no receipt came.
  enum class finding { unknown, closed, no_route, no_answer, ignored, other_cluster, heard };

  address of;
  finding what = finding::unknown;
  /// The kernel's words.
  std::string detail{};
};

/// This process's indices in one configuration.
struct position {
  configuration_ptr config;
  /// Among the members. A server has `no_index`.
  member_index me = 0;
  /// Among the voters. A member that has an ensemble has `no_index`.
  member_index voter = 0;

  bool is_server() const noexcept { return me == no_index; }
};

/// This process has moved on to a configuration, which may be without it.
struct installed {
  configuration_ptr config;
  /// Null after a jump. Otherwise `past` ends with the change from this to `config`.
  configuration_ptr parent{};
  std::shared_ptr<const history> past{};
};

/// A roll call of the voters of the configuration `in` has ended.
struct quorum_report {
  config_id in{};
  bool reachable = false;
  member_index present = 0;
  /// The voters that have not answered. Set only if there is no quorum.
  std::vector<member_index> silent{};
  /// So many have stayed silent through two calls that the rest are no quorum. Lost packets alone
  /// hardly ever cause that.
  bool is_steady = false;
  /// The ports of all the silent are closed, or have another id, so waiting is of no use.
  bool is_hopeless = false;

  bool operator==(const quorum_report&) const = default;
};

} // namespace rapid::detail
