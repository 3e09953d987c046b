#pragma once

#include <chrono>
#include <variant>

#include "consensus/protocol/alert.hpp"
#include "consensus/protocol/cluster_key.hpp"
#include "consensus/protocol/paxos_messages.hpp"
#include "topology/attributes.hpp"
#include "topology/history.hpp"

/// What members send each other, as plain values. `wire.proto` documents the fields.
namespace rapid::detail::wire {

inline constexpr std::uint32_t protocol_version = 1;

/// What a release has added within that version. Release 0.1.0 is revision 0. Revision 1 takes a
/// `piece`.
inline constexpr std::uint32_t own_revision = 1;

/// With the IPv6 and UDP headers, this fits the smallest MTU of 1,280.
inline constexpr std::size_t max_datagram_bytes = 1200;

/// What a body may take of a datagram, beside the header and the seal.
inline constexpr std::size_t max_datagram_body_bytes = 1090;

inline constexpr std::size_t max_message_bytes = std::size_t{32} << 20U;

enum class channel {
  datagram,
  stream,
  /// Only for sending, on a repeated try: as `datagram`, but what goes on a stream also goes in
  /// pieces, in case streams are blocked.
  either,
};

struct header {
  address from;
  std::uint64_t lineage = 0;
  epoch at{};
  /// The sender's. Idle probes leave it out.
  std::uint32_t revision = 0;
};

inline std::uint64_t abbreviate(const lineage_id& id) {
  return id.high;
}

inline std::uint32_t abbreviate(const member_id& id) {
  return static_cast<std::uint32_t>(id.low);
}

/// The header of a packet that is about that configuration. The sender fills in its address.
inline header about(const configuration& config) {
  return {{}, abbreviate(config.lineage()), config.at()};
}

/// `alarm` is a roll call by a member that has lost its quorum. Whoever hears it calls the roll
/// too.
enum class probe_purpose : std::uint32_t {
  edge,
  admission,
  roll_call,
  alarm,
  confirmation,
  seating,
  leave_check
};

struct digests {
  std::uint32_t alerts = 0;
  std::uint32_t votes = 0;
  bool operator==(const digests&) const = default;
};

struct probe {
  std::uint32_t target = 0;
  std::uint32_t nonce = 0;
  probe_purpose purpose = probe_purpose::edge;
  digests state{};
};

/// A reading of the clock of turns is at least 1 and at most this, and so takes one byte.
inline constexpr std::uint32_t max_turn_clock = 127;

struct ack {
  probe echo;
  bool stranger = false;
  std::uint32_t turn_clock = 0;
  bool has_voted = false;
};

struct hint {
  member_id subject;
};

struct alerts {
  std::vector<alert> list;
};

struct votes {
  std::vector<vote_bitmap> list;
};

struct decisions {
  std::vector<decision> list;
};

/// Whether a decision for that change does.
inline bool fits_a_datagram(const change& made) {
  return made.bytes() <= max_datagram_body_bytes - 32;
}

struct fetch {
  member_id asker;
  bool is_client = false;
};

struct snapshot {
  configuration_data data;
};

struct evicted {
  member_id id;
};

struct join_request {
  std::string cluster;
  cluster_rules rules;
  member joiner;
  bool returning = false;
};

enum class join_outcome {
  observers = 1,
  pending,
  admitted,
  take_new_id,
  udp_blocked,
  tcp_blocked,
  other_cluster,
  other_rules,
};

struct join_reply {
  member_id joiner;
  join_outcome outcome = join_outcome::pending;
  epoch checked_since{};
  std::vector<address> observers{};
  cluster_rules rules{};
};

struct versions {
  std::uint32_t oldest = protocol_version;
  std::uint32_t newest = protocol_version;
};

/// For a log, after the name of the peer.
inline std::string to_string(const versions& theirs) {
  return "speaks protocol version " + std::to_string(theirs.oldest)
         + (theirs.newest == theirs.oldest ? "" : " to " + std::to_string(theirs.newest))
         + ", and this release speaks " + std::to_string(protocol_version)
         + "; upgrade one release at a time";
}

/// What a member tells a member of another lineage about its own.
struct lineage_summary {
  lineage_id lineage;
  std::uint32_t weight = 0;
  bool has_quorum = false;
  cluster_rules rules{};
};

/// The lineages that a process has been in, abbreviated, the latest first.
using lineage_list = std::vector<std::uint64_t>;
inline constexpr std::size_t max_remembered_lineages = 8;

struct seed_query {
  std::string cluster;
  std::uint64_t nonce = 0;
  address dialed;
  member_id asker;
  bool wants_backing = false;
  std::string seed{};
  bool wants_receipt = false;
};

struct seed_answer {
  std::uint64_t nonce = 0;
  address dialed;
  member_id id;
  std::optional<lineage_summary> cluster;
  bool reaches_cluster = false;
  bool able = false;
  bool backs = false;
  bool is_new = false;
  bool would_found = false;
  bool reaches_quorum = false;
  lineage_list lineages{};
};

enum class key_action { list, claim, release, install, use, remove };
enum class key_problem { none, busy, cannot_save };

struct key_order {
  std::uint64_t rotation = 0;
  std::uint64_t challenge = 0;
  key_action action = key_action::list;
  cluster_key key;
};

struct key_report {
  std::uint64_t rotation = 0;
  std::uint64_t challenge = 0;
  key_problem problem = key_problem::none;
  std::vector<std::uint64_t> fingerprints;
};

struct suspects {
  std::vector<member_id> probe{};
  std::vector<member_id> reinforce{};
  bool sweep = false;
};

enum class relay_leg { to_helper, to_subject, from_subject, from_helper };

struct relay {
  relay_leg leg = relay_leg::to_helper;
  member_id observer;
  member_id subject;
  std::uint32_t nonce = 0;
};

struct server_query {
  std::string cluster;
  cluster_rules rules;
  std::uint64_t nonce = 0;
  member_id asker;
  std::vector<address> peers;
};

struct server_answer {
  std::uint64_t nonce = 0;
  member_id id;
  cluster_rules rules;
  std::uint64_t list_digest = 0;
};

inline constexpr std::size_t piece_bytes = 1024;
inline constexpr std::size_t max_pieces = 128;

struct piece {
  std::uint64_t digest = 0;
  std::uint32_t index = 0;
  std::uint32_t count = 0;
  std::string bytes;
};

inline constexpr std::size_t max_broadcast_bytes = 1000;
inline constexpr std::size_t max_broadcast_tags = 16;
inline constexpr std::size_t max_answer_bytes = 1024;
inline constexpr std::chrono::minutes longest_query{5};
/// How far a broadcast's serial may be ahead of `settled`.
inline constexpr std::uint64_t max_unsettled = 4096;
inline constexpr std::uint64_t max_broadcast_time = std::uint64_t{1} << 62U;

/// An event or a query.
struct broadcast {
  std::uint32_t target = 0;
  member_id origin{};
  std::uint64_t serial = 0;
  std::uint64_t settled = 0;
  epoch at{};
  std::uint64_t time = 0;
  std::chrono::milliseconds timeout{};
  std::string name{};
  std::string payload{};
  std::vector<std::string> tags{};

  bool is_query() const noexcept { return timeout.count() > 0; }
};

/// What is wrong with its name, payload or tags, if anything.
inline std::optional<std::string> problem_of(const broadcast& what) {
  if (auto problem = what.name.empty() ? "it is empty" : name_problem(what.name))
    return "its name will not do: " + *problem;
  auto bytes = what.name.size() + what.payload.size();
  for (const auto& tag : what.tags)
    bytes += tag.size();
  if (bytes > max_broadcast_bytes)
    return "its name, payload and tags have " + std::to_string(bytes) + " bytes, and may have "
           + std::to_string(max_broadcast_bytes);
  if (what.tags.size() > max_broadcast_tags)
    return "it may have " + std::to_string(max_broadcast_tags) + " tags";
  return std::nullopt;
}

struct receipt {
  /// The numbers are on the wire.
  enum class kind : std::uint32_t { done, working, failed };

  std::uint32_t target = 0;
  member_id origin{};
  std::uint64_t serial = 0;
  kind state = kind::done;
  std::optional<std::string> payload{};
};

using body = std::variant<probe, ack, alerts, votes, decisions, fetch, snapshot, evicted,
                          join_request, join_reply, prepare, promise, accept, accepted, outbid,
                          versions, seed_query, seed_answer, key_order, key_report, suspects, relay,
                          server_query, server_answer, piece, hint, broadcast, receipt>;

struct packet {
  header head;
  wire::body body;
};

} // namespace rapid::detail::wire
