#pragma once

#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/replies_to.hpp>
#include <caf/typed_actor.hpp>

#include "consensus/detection/edge_verdict.hpp"
#include "consensus/detection/proposal.hpp"
#include "consensus/protocol/timing.hpp"
#include "consensus/protocol/wire.hpp"

/// What the actors of one member send each other. None of it leaves the process.
namespace rapid::detail {

/// A typed actor that takes these messages and answers none.
template <class... Messages>
using receiver = caf::typed_actor<caf::reacts_to<Messages>...>;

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

/// An actor's own timer. It is stale unless the actor still waits for `due`.
struct wake {
  instant due;
};

/// A datagram to that address met a closed port.
struct refusal {
  address by;
};

/// A peer's digest of this epoch's alerts or votes differs from ours.
struct difference_seen {
  address peer;
};

/// A peer has a later epoch than ours.
struct later_epoch_seen {
  address peer;
};

/// A peer is still at work on an epoch that has been decided.
struct earlier_epoch_seen {
  address peer;
};

/// A name's addresses, or why there are none.
struct resolution {
  std::string name;
  std::vector<address> addresses;
  std::string error;
};

struct probe_now {};

struct reinforce_edge {
  bool on = false;
};

/// Drop all evidence, and mark later reports with `generation`.
struct forget_edge {
  std::uint32_t generation = 0;
};

struct edge_report {
  member_id subject;
  edge_health health;
  std::uint32_t generation = 0;
};

/// Asks other members to pass a probe on.
struct probe_indirectly {
  member_id subject;
  std::uint32_t nonce = 0;
};

/// The subjects whose latest probe failed.
struct silence_changed {
  std::vector<member_id> silent;
};

/// This member's own word on a subject: faulty if it is a member, fit to join if it is not.
struct own_alert {
  member subject;
  bool raised = false;
};

/// What this member asks for itself.
struct own_requests {
  tag_map tags;
  bool leave = false;
  bool sick = false;
};

struct own_merge_step {
  merge_step merge{};
};

struct alerts_changed {
  std::vector<alert> latest;
};

/// What others' alerts mean for this member's edges.
struct suspicion {
  config_id in;
  /// Subjects to probe at once.
  std::vector<member_id> probe;
  /// All the subjects to reinforce, from now on.
  std::vector<member_id> reinforce;
};

/// The server that should take a seat with the next change, if any.
struct seat_wanted {
  std::optional<seating> by{};
};

/// The proposal as it stands now. Its step is null if there is none.
struct cut_changed {
  proposal standing;
};

/// Whether the observer thinks that the fault may be its own.
struct doubt_changed {
  bool in_doubt = false;
};

/// Whether the cut detector sees a need for a change.
struct need_changed {
  bool due = false;
};

/// Whether any of this member's edges is dead, and whether so many are silent that it wants a roll
/// call.
struct reach_changed {
  bool misses_some = false;
  bool cut_off = false;

  bool operator==(const reach_changed&) const = default;
};

/// How the fast round stands.
struct fast_round_status {
  proposal standing;
  bool voted = false;
  bool winnable = true;
};

struct round_closed {
  /// Null if this member cast no fast vote, as it now never will.
  change_ptr vote;
};

struct close_round {
  receiver<round_closed> reply_to;
};

/// A change was chosen.
struct decided {
  decision made;
};

/// A whole configuration that has this member in it.
struct snapshot_fetched {
  inbound<wire::snapshot> source;
};

/// This member is no longer in its cluster, and the decision is not at hand.
struct eviction_learned {
  member_id id;
};

/// This member has moved on to a configuration, which may be without it.
struct installed {
  configuration_ptr config;
  /// Null unless it is the parent, and `past` ends with the change between them.
  configuration_ptr parent;
  std::shared_ptr<const history> past;
};

struct quorum_report {
  config_id in;
  bool reachable = false;
  member_index present = 0;
};

/// Why a joiner is not in yet.
struct join_progress {
  member_id id;
  std::string detail;
  /// No cluster is in reach at all.
  bool alone = false;
};

/// The joiner's id may have been used up, or it should try another lineage.
struct id_spent {
  member_id id;
  std::optional<merge_target> towards{};
};

/// This process may found a cluster.
struct founding_agreed {
  member_id id;
};

/// All servers of a new ensemble have answered.
struct ensemble_convened {
  configuration_ptr first;
};

/// Who has reported whom.
struct alerts_listed {
  configuration_ptr config;
  std::vector<alert> alerts;
  /// The change that has ended that configuration, if one has.
  change_ptr ended_by;
};

struct list_alerts {
  receiver<alerts_listed> reply_to;
  change_ptr ended_by{};
};

struct edge_listed {
  std::uint64_t serial = 0;
  /// How many of these answer the request.
  std::size_t edges = 0;
  /// Nobody, if there are no edges.
  member subject{};
  std::optional<duration> round_trip{};
  edge_health health{};
};

struct list_edges {
  receiver<edge_listed> reply_to;
  std::uint64_t serial = 0;
  std::size_t edges = 0;
};

/// Another lineage has the quorum that this one lacks.
struct better_lineage_found {
  config_id in;
  merge_target towards;
};

/// A file is on disk, unless there is an error.
struct saved {
  std::string error;
};

/// A leaver has nothing more to hand over.
struct departed {};

} // namespace rapid::detail

template <class Body>
struct caf::allowed_unsafe_message_type<rapid::detail::inbound<Body>> : std::true_type {};

/// Declares a type as a message that is never serialized. CAF 1.x will want a type id here.
#define RAPID_LOCAL_MESSAGE(name) CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::detail::name)

RAPID_LOCAL_MESSAGE(arrival)
RAPID_LOCAL_MESSAGE(wake)
RAPID_LOCAL_MESSAGE(refusal)
RAPID_LOCAL_MESSAGE(difference_seen)
RAPID_LOCAL_MESSAGE(later_epoch_seen)
RAPID_LOCAL_MESSAGE(earlier_epoch_seen)
RAPID_LOCAL_MESSAGE(resolution)
RAPID_LOCAL_MESSAGE(probe_now)
RAPID_LOCAL_MESSAGE(reinforce_edge)
RAPID_LOCAL_MESSAGE(forget_edge)
RAPID_LOCAL_MESSAGE(edge_report)
RAPID_LOCAL_MESSAGE(own_alert)
RAPID_LOCAL_MESSAGE(own_requests)
RAPID_LOCAL_MESSAGE(alerts_changed)
RAPID_LOCAL_MESSAGE(suspicion)
RAPID_LOCAL_MESSAGE(cut_changed)
RAPID_LOCAL_MESSAGE(doubt_changed)
RAPID_LOCAL_MESSAGE(need_changed)
RAPID_LOCAL_MESSAGE(reach_changed)
RAPID_LOCAL_MESSAGE(fast_round_status)
RAPID_LOCAL_MESSAGE(round_closed)
RAPID_LOCAL_MESSAGE(close_round)
RAPID_LOCAL_MESSAGE(decided)
RAPID_LOCAL_MESSAGE(snapshot_fetched)
RAPID_LOCAL_MESSAGE(eviction_learned)
RAPID_LOCAL_MESSAGE(installed)
RAPID_LOCAL_MESSAGE(quorum_report)
RAPID_LOCAL_MESSAGE(join_progress)
RAPID_LOCAL_MESSAGE(id_spent)
RAPID_LOCAL_MESSAGE(own_merge_step)
RAPID_LOCAL_MESSAGE(founding_agreed)
RAPID_LOCAL_MESSAGE(better_lineage_found)
RAPID_LOCAL_MESSAGE(saved)
RAPID_LOCAL_MESSAGE(departed)
RAPID_LOCAL_MESSAGE(probe_indirectly)
RAPID_LOCAL_MESSAGE(silence_changed)
RAPID_LOCAL_MESSAGE(seat_wanted)
RAPID_LOCAL_MESSAGE(ensemble_convened)
RAPID_LOCAL_MESSAGE(alerts_listed)
RAPID_LOCAL_MESSAGE(list_alerts)
RAPID_LOCAL_MESSAGE(edge_listed)
RAPID_LOCAL_MESSAGE(list_edges)
