#include "messages/codec.hpp"

#include <boost/endian/conversion.hpp>

#include "messages/snapshot_memo.hpp"
#include "messages/wire.pb.h"

namespace rapid::detail::wire {
namespace {

template <class Tag>
std::string bytes_of(const basic_id<Tag>& id) {
  if (!id)
    return {};
  std::string bytes(16, '\0');
  auto* out = reinterpret_cast<unsigned char*>(bytes.data());
  boost::endian::store_big_u64(out, id.high);
  boost::endian::store_big_u64(out + 8, id.low);
  return bytes;
}

std::string bytes_of(const address& where) {
  std::string bytes{where.ip().begin(), where.ip().end()};
  bytes += static_cast<char>(where.port() >> 8U);
  bytes += static_cast<char>(where.port());
  return bytes;
}

template <class Message>
void write_tags(const tag_map& tags, Message& out) {
  for (const auto& [key, value] : tags) {
    auto& tag = *out.add_tags();
    tag.set_key(key);
    tag.set_value(value);
  }
}

void write(const member& who, pb::Member& out) {
  out.set_id(bytes_of(who.id()));
  out.set_address(bytes_of(who.address()));
  if (who.has_name())
    out.set_name(who.name());
  write_tags(who.tags(), out);
}

void write(const cluster_rules& x, pb::ClusterRules& out) {
  out.set_k(x.k);
  out.set_h(x.h);
  out.set_l(x.l);
  out.set_topology(static_cast<std::uint32_t>(x.topology));
  out.set_centralized(x.centralized);
}

void write(const ballot& x, pb::Ballot& out) {
  out.set_round(x.round);
  out.set_coordinator(x.coordinator);
}

void write(const merge_step& x, pb::MergeStep& out) {
  if (x.dissolves()) {
    out.set_lineage(bytes_of(x.into.lineage));
    out.set_contact(bytes_of(x.into.contact));
  }
}

void write(const change& change, pb::Change& out) {
  if (change.merge())
    write(*change.merge(), *out.mutable_merge_step());
  if (change.new_server()) {
    write(change.new_server()->server, *out.mutable_server());
    out.set_seat(change.new_server()->seat);
  }
  out.set_any_sick(change.any_sick());
  for (const auto& who : change.joins())
    write(who, *out.add_joins());
  for (const auto& gone : change.removals())
    *(gone.reason == removal_reason::left ? out.add_left() : out.add_failed()) = bytes_of(gone.id);
  for (const auto& who : change.updates())
    write(who, *out.add_updates());
}

template <class Message>
void write_probe(const probe& x, Message& out) {
  out.set_target(x.target);
  out.set_nonce(x.nonce);
  out.set_purpose(static_cast<std::uint32_t>(x.purpose));
  out.set_alerts(x.state.alerts);
  out.set_votes(x.state.votes);
}

void write(const probe& x, pb::Packet& packet) {
  write_probe(x, *packet.mutable_probe());
}

void write(const ack& x, pb::Packet& packet) {
  write_probe(x.echo, *packet.mutable_ack());
  packet.mutable_ack()->set_stranger(x.stranger);
  packet.mutable_ack()->set_turn_clock(x.turn_clock);
  packet.mutable_ack()->set_has_voted(x.has_voted);
}

void write(const broadcast& x, pb::Packet& packet) {
  write_probe({x.target, 0, probe_purpose::seating}, *packet.mutable_probe());
  auto& out = *packet.mutable_probe()->mutable_broadcast();
  out.set_origin(bytes_of(x.origin));
  out.set_serial(x.serial);
  out.set_settled(x.settled);
  out.set_epoch(number(x.at));
  out.set_time(x.time);
  out.set_timeout(static_cast<std::uint32_t>(x.timeout.count()));
  out.set_name(x.name);
  out.set_payload(x.payload);
  out.mutable_tags()->Add(x.tags.begin(), x.tags.end());
}

void write(const receipt& x, pb::Packet& packet) {
  auto& out = *packet.mutable_receipt();
  out.set_target(x.target);
  out.set_origin(bytes_of(x.origin));
  out.set_serial(x.serial);
  out.set_state(static_cast<std::uint32_t>(x.state));
  out.set_has_payload(x.payload.has_value());
  out.set_payload(x.payload.value_or(""));
}

void write(const hint& x, pb::Packet& packet) {
  packet.mutable_alerts()->set_hint(bytes_of(x.subject));
}

void write(const alerts& x, pb::Packet& packet) {
  auto& list = *packet.mutable_alerts();
  for (const auto& about : x.list) {
    auto& out = *list.add_alerts();
    if (about.joiner)
      write(*about.joiner, *out.mutable_joiner());
    else
      out.set_subject(about.subject);
    out.mutable_sequences()->Add(about.sequences.begin(), about.sequences.end());
    out.set_leaving(about.leaving);
    out.set_tags_version(about.tags_version);
    out.set_health_version(about.health_version);
    write_tags(about.tags, out);
    if (about.merge)
      write(*about.merge, *out.mutable_merge_step());
  }
}

void write(const votes& x, pb::Packet& packet) {
  auto& list = *packet.mutable_votes();
  for (const auto& bitmap : x.list) {
    auto& out = *list.add_bitmaps();
    out.set_digest(bytes_of(bitmap.digest));
    out.set_offset(bitmap.offset);
    out.set_bits(std::string{bitmap.bits.begin(), bitmap.bits.end()});
  }
}

void write(const decisions& x, pb::Packet& packet) {
  auto& list = *packet.mutable_decisions();
  for (const auto& made : x.list) {
    auto& out = *list.add_decisions();
    out.set_parent(bytes_of(made.parent));
    write(*made.change, *out.mutable_change());
  }
}

void write(const fetch& x, pb::Packet& packet) {
  packet.mutable_fetch()->set_asker(bytes_of(x.asker));
  packet.mutable_fetch()->set_client(x.is_client);
}

void write(const snapshot& x, pb::Packet& packet) {
  auto& out = *packet.mutable_snapshot();
  out.set_lineage(bytes_of(x.data.lineage));
  out.set_id(bytes_of(x.data.id));
  out.set_parent(bytes_of(x.data.parent));
  write(x.data.rules, *out.mutable_rules());
  for (const auto& who : x.data.members)
    write(who, *out.add_members());
  out.set_newcomers(x.data.newcomers);
  out.set_weight(x.data.weight);
  for (const auto& server : x.data.servers)
    write(server, *out.add_servers());
  out.set_healthy_size(x.data.healthy_size);
  if (x.data.origin) {
    out.set_origin_lineage(bytes_of(x.data.origin->lineage));
    out.set_origin_epoch(x.data.origin->epoch);
  }
}

void write(const evicted& x, pb::Packet& packet) {
  packet.mutable_evicted()->set_id(bytes_of(x.id));
}

void write(const join_request& x, pb::Packet& packet) {
  auto& out = *packet.mutable_join_request();
  out.set_cluster(x.cluster);
  write(x.rules, *out.mutable_rules());
  write(x.joiner, *out.mutable_joiner());
  out.set_returning(x.returning);
}

void write(const join_reply& x, pb::Packet& packet) {
  auto& out = *packet.mutable_join_reply();
  out.set_joiner(bytes_of(x.joiner));
  out.set_outcome(static_cast<pb::JoinReply::Outcome>(x.outcome));
  out.set_checked_since(number(x.checked_since));
  for (const auto& where : x.observers)
    out.add_observers(bytes_of(where));
  if (x.outcome == join_outcome::other_rules)
    write(x.rules, *out.mutable_rules());
}

void write(const prepare& x, pb::Packet& packet) {
  write(x.number, *packet.mutable_prepare()->mutable_ballot());
  packet.mutable_prepare()->set_wanted(bytes_of(x.wanted));
}

void write(const promise& x, pb::Packet& packet) {
  auto& out = *packet.mutable_promise();
  write(x.number, *out.mutable_ballot());
  out.set_acceptor(x.acceptor);
  write(x.voted_in, *out.mutable_voted_in());
  out.set_voted_for(bytes_of(x.voted_for));
  if (x.body)
    write(*x.body, *out.mutable_body());
  out.set_failure_digest(x.failure_digest);
}

void write(const accept& x, pb::Packet& packet) {
  write(x.number, *packet.mutable_accept()->mutable_ballot());
  write(*x.change, *packet.mutable_accept()->mutable_change());
}

void write(const accepted& x, pb::Packet& packet) {
  write(x.number, *packet.mutable_accepted()->mutable_ballot());
  packet.mutable_accepted()->set_acceptor(x.acceptor);
}

void write(const versions& x, pb::Packet& packet) {
  packet.mutable_versions()->set_oldest(x.oldest);
  packet.mutable_versions()->set_newest(x.newest);
}

void write(const seed_query& x, pb::Packet& packet) {
  auto& out = *packet.mutable_seed_query();
  out.set_cluster(x.cluster);
  out.set_nonce(x.nonce);
  out.set_dialed(bytes_of(x.dialed));
  out.set_asker(bytes_of(x.asker));
  out.set_wants_backing(x.wants_backing);
  out.set_seed(x.seed);
  out.set_wants_receipt(x.wants_receipt);
}

void write(const seed_answer& x, pb::Packet& packet) {
  auto& out = *packet.mutable_seed_answer();
  out.set_nonce(x.nonce);
  out.set_dialed(bytes_of(x.dialed));
  out.set_id(bytes_of(x.id));
  if (x.cluster) {
    auto& summary = *out.mutable_cluster();
    summary.set_lineage(bytes_of(x.cluster->lineage));
    summary.set_weight(x.cluster->weight);
    summary.set_has_quorum(x.cluster->has_quorum);
    write(x.cluster->rules, *summary.mutable_rules());
  }
  out.set_reaches_cluster(x.reaches_cluster);
  out.set_able(x.able);
  out.set_backs(x.backs);
  out.set_is_new(x.is_new);
  out.set_would_found(x.would_found);
  out.set_reaches_quorum(x.reaches_quorum);
  out.mutable_lineages()->Add(x.lineages.begin(), x.lineages.end());
}

void write(const key_order& x, pb::Packet& packet) {
  auto& out = *packet.mutable_key_order();
  out.set_rotation(x.rotation);
  out.set_challenge(x.challenge);
  out.set_action(static_cast<pb::KeyOrder::Action>(x.action));
  if (x.action >= key_action::install)
    out.set_key(x.key.bytes.data(), x.key.bytes.size());
}

void write(const key_report& x, pb::Packet& packet) {
  auto& out = *packet.mutable_key_report();
  out.set_rotation(x.rotation);
  out.set_challenge(x.challenge);
  out.set_problem(static_cast<pb::KeyReport::Problem>(x.problem));
  out.mutable_fingerprints()->Add(x.fingerprints.begin(), x.fingerprints.end());
}

void write(const suspects& x, pb::Packet& packet) {
  auto& out = *packet.mutable_suspects();
  for (const auto& id : x.probe)
    out.add_probe(bytes_of(id));
  for (const auto& id : x.reinforce)
    out.add_reinforce(bytes_of(id));
  out.set_sweep(x.sweep);
}

void write(const relay& x, pb::Packet& packet) {
  auto& out = *packet.mutable_relay();
  out.set_leg(static_cast<std::uint32_t>(x.leg));
  out.set_observer(bytes_of(x.observer));
  out.set_subject(bytes_of(x.subject));
  out.set_nonce(x.nonce);
}

void write(const server_query& x, pb::Packet& packet) {
  auto& out = *packet.mutable_server_query();
  out.set_cluster(x.cluster);
  write(x.rules, *out.mutable_rules());
  out.set_nonce(x.nonce);
  out.set_asker(bytes_of(x.asker));
  for (const auto& where : x.peers)
    out.add_peers(bytes_of(where));
}

void write(const server_answer& x, pb::Packet& packet) {
  auto& out = *packet.mutable_server_answer();
  out.set_nonce(x.nonce);
  out.set_id(bytes_of(x.id));
  write(x.rules, *out.mutable_rules());
  out.set_list_digest(x.list_digest);
}

void write(const piece& x, pb::Packet& packet) {
  auto& out = *packet.mutable_piece();
  out.set_digest(x.digest);
  out.set_index(x.index);
  out.set_count(x.count);
  out.set_bytes(x.bytes);
}

void write(const outbid& x, pb::Packet& packet) {
  write(x.promised, *packet.mutable_outbid()->mutable_promised());
}

} // namespace

std::string encode(const header& head, const body& content) {
  alignas(8) std::array<char, 2048> first_block; // NOLINT(*-member-init): the arena writes it.
  google::protobuf::Arena arena{first_block.data(), first_block.size()};
  auto& packet = *google::protobuf::Arena::CreateMessage<pb::Packet>(&arena);
  // Protobuf writes fields by number, and the body must come last.
  packet.set_revision(head.revision);
  auto bytes = packet.SerializeAsString();
  packet.clear_revision();
  packet.set_version(protocol_version);
  packet.set_from(bytes_of(head.from));
  packet.set_lineage(head.lineage);
  packet.set_epoch(number(head.at));
  if (const auto* whole = std::get_if<snapshot>(&content);
      whole != nullptr && snapshot_memo::current != nullptr) {
    auto& memo = *snapshot_memo::current;
    if (memo.body.empty() || memo.data != whole->data) {
      pb::Packet alone;
      write(*whole, alone);
      memo.data = whole->data;
      memo.body = alone.SerializeAsString();
    }
    packet.AppendToString(&bytes);
    return bytes + memo.body;
  }
  std::visit([&](const auto& x) { write(x, packet); }, content);
  packet.AppendToString(&bytes);
  return bytes;
}

} // namespace rapid::detail::wire
