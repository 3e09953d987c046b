#include "messages/codec.hpp"

#include <boost/endian/conversion.hpp>

#include "messages/screening.hpp"
#include "messages/snapshot_memo.hpp"
#include "messages/wire.pb.h"
#include "topology/address_text.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail::wire {
namespace {

/// Far beyond what any cluster reaches, and far from wrapping round.
constexpr std::uint64_t max_epoch = std::uint64_t{1} << 62U;
constexpr std::uint32_t max_round = 1U << 30U;

/// Turns Protobuf messages into values, and remembers whether every field was valid.
class reader {
public:
  bool ok() const noexcept { return ok_; }

  address address_of(const std::string& bytes) {
    if (!require(bytes.size() == 6 || bytes.size() == 18))
      return {};
    const auto* data = reinterpret_cast<const std::uint8_t*>(bytes.data());
    auto ip_bytes = bytes.size() - 2;
    address where{{data, ip_bytes}, boost::endian::load_big_u16(data + ip_bytes)};
    require(is_dialable(where));
    return where;
  }

  epoch epoch_of(std::uint64_t value) {
    require(value <= max_epoch);
    return epoch{value};
  }

  /// Reads one item of a list, and keeps nothing.
  bool is_valid(part kind, std::string_view bytes) {
    if (kind == part::id)
      id_of<member_id>(std::string{bytes});
    else if (kind == part::address)
      address_of(std::string{bytes});
    else if (kind == part::member)
      can_read<pb::Member>(bytes);
    else if (kind == part::alert)
      can_read<pb::Alert>(bytes);
    else if (kind == part::bitmap)
      can_read<pb::VoteBitmap>(bytes);
    else
      can_read<pb::Decision>(bytes);
    return ok_;
  }

  std::optional<body> body_of(const pb::Packet& in) {
    switch (in.body_case()) {
      case pb::Packet::kProbe:
        if (in.probe().has_broadcast())
          return read(in.probe().broadcast(), in.probe().target());
        return probe_of(in.probe());
      case pb::Packet::kAck:
        return ack{probe_of(in.ack()), in.ack().stranger(), turn_clock_of(in.ack()),
                   in.ack().has_voted()};
      case pb::Packet::kAlerts:
        if (!in.alerts().hint().empty())
          return hint{id_of<member_id>(in.alerts().hint())};
        return alerts{read_all(in.alerts().alerts())};
      case pb::Packet::kVotes:
        return votes{read_all(in.votes().bitmaps())};
      case pb::Packet::kDecisions:
        return decisions{read_all(in.decisions().decisions())};
      case pb::Packet::kFetch:
        return fetch{id_of<member_id>(in.fetch().asker()), in.fetch().client()};
      case pb::Packet::kSnapshot:
        return read(in.snapshot(), in);
      case pb::Packet::kEvicted:
        return evicted{id_of<member_id>(in.evicted().id())};
      case pb::Packet::kJoinRequest:
        return read(in.join_request());
      case pb::Packet::kJoinReply:
        return read(in.join_reply());
      case pb::Packet::kPrepare:
        return prepare{classic(in.prepare().ballot()),
                       optional_id_of<change_digest>(in.prepare().wanted())};
      case pb::Packet::kPromise:
        return read(in.promise());
      case pb::Packet::kAccept:
        return accept{classic(in.accept().ballot()), read(in.accept().change())};
      case pb::Packet::kAccepted:
        return accepted{classic(in.accepted().ballot()), in.accepted().acceptor()};
      case pb::Packet::kOutbid:
        return outbid{classic(in.outbid().promised())};
      case pb::Packet::kVersions:
        return versions{in.versions().oldest(), in.versions().newest()};
      case pb::Packet::kSeedQuery:
        return read(in.seed_query());
      case pb::Packet::kSeedAnswer:
        return read(in.seed_answer());
      case pb::Packet::kKeyOrder:
        return read(in.key_order());
      case pb::Packet::kKeyReport:
        return read(in.key_report());
      default:
        return rarer_body_of(in);
    }
  }

private:
  std::optional<body> rarer_body_of(const pb::Packet& in) {
    switch (in.body_case()) {
      case pb::Packet::kSuspects:
        return suspects{ids_of(in.suspects().probe()), ids_of(in.suspects().reinforce()),
                        in.suspects().sweep()};
      case pb::Packet::kRelay:
        require(in.relay().leg() <= static_cast<std::uint32_t>(relay_leg::from_helper));
        return relay{static_cast<relay_leg>(in.relay().leg()),
                     id_of<member_id>(in.relay().observer()),
                     id_of<member_id>(in.relay().subject()), in.relay().nonce()};
      case pb::Packet::kServerQuery:
        return read(in.server_query());
      case pb::Packet::kServerAnswer:
        return server_answer{in.server_answer().nonce(), id_of<member_id>(in.server_answer().id()),
                             read(in.server_answer().rules()), in.server_answer().list_digest()};
      case pb::Packet::kPiece:
        return read(in.piece());
      case pb::Packet::kReceipt:
        return read(in.receipt());
      default:
        break;
    }
    return std::nullopt;
  }

  bool require(bool condition) {
    ok_ = ok_ && condition;
    return condition;
  }

  template <class Id>
  Id id_of(const std::string& bytes) {
    if (!require(bytes.size() == 16))
      return {};
    const auto* data = reinterpret_cast<const unsigned char*>(bytes.data());
    Id id{boost::endian::load_big_u64(data), boost::endian::load_big_u64(data + 8)};
    require(static_cast<bool>(id));
    return id;
  }

  template <class Id>
  Id optional_id_of(const std::string& bytes) {
    return bytes.empty() ? Id{} : id_of<Id>(bytes);
  }

  std::vector<member_id> ids_of(const google::protobuf::RepeatedPtrField<std::string>& in) {
    std::vector<member_id> ids;
    for (const auto& bytes : in)
      if (ok_)
        ids.push_back(id_of<member_id>(bytes));
    return ids;
  }

  std::string name_of(const std::string& text) {
    require(!name_problem(text));
    return text;
  }

  tag_map tags_of(const google::protobuf::RepeatedPtrField<pb::Tag>& in) {
    tag_map tags;
    for (const auto& tag : in)
      require(tags.emplace(tag.key(), tag.value()).second);
    require(!tags_problem(tags));
    return tags;
  }

  template <class Message>
  static probe probe_of(const Message& in) {
    return {in.target(), in.nonce(), probe_purpose{in.purpose()}, {in.alerts(), in.votes()}};
  }

  std::uint32_t turn_clock_of(const pb::Ack& in) {
    require(in.turn_clock() <= max_turn_clock);
    return in.turn_clock();
  }

  member read(const pb::Member& in) {
    return {id_of<member_id>(in.id()), address_of(in.address()), name_of(in.name()),
            tags_of(in.tags())};
  }

  cluster_rules read(const pb::ClusterRules& in) {
    cluster_rules result{in.k(), in.h(), in.l(), topology_kind{in.topology()}, in.centralized()};
    require(result.topology <= topology_kind::zones);
    require(!result.problem());
    return result;
  }

  ballot classic(const pb::Ballot& in) {
    require(in.round() > 0 && in.round() <= max_round);
    return {in.round(), in.coordinator()};
  }

  template <class Message>
  std::optional<merge_step> merge_step_of(const Message& in) {
    if (!in.has_merge_step())
      return std::nullopt;
    if (in.merge_step().lineage().empty())
      return merge_step{};
    return merge_step{
        {id_of<lineage_id>(in.merge_step().lineage()), address_of(in.merge_step().contact())}};
  }

  alert read(const pb::Alert& in) {
    require(static_cast<std::size_t>(in.sequences_size()) <= max_rings + max_servers);
    require(in.tags_version() > 0 || in.tags().empty());
    return {in.has_joiner() ? no_index : in.subject(),
            in.has_joiner() ? std::optional{read(in.joiner())} : std::nullopt,
            {in.sequences().begin(), in.sequences().end()},
            in.leaving(),
            in.tags_version(),
            tags_of(in.tags()),
            merge_step_of(in),
            in.health_version()};
  }

  vote_bitmap read(const pb::VoteBitmap& in) {
    return {id_of<change_digest>(in.digest()), in.offset(), {in.bits().begin(), in.bits().end()}};
  }

  decision read(const pb::Decision& in) {
    return {id_of<config_id>(in.parent()), read(in.change())};
  }

  template <class Message>
  auto read_all(const google::protobuf::RepeatedPtrField<Message>& in)
      -> std::vector<decltype(this->read(in[0]))> {
    std::vector<decltype(read(in[0]))> list;
    if (!require(static_cast<std::size_t>(in.size()) <= 2 * max_members))
      return list;
    list.reserve(static_cast<std::size_t>(in.size()));
    for (const auto& item : in)
      if (ok_)
        list.push_back(read(item));
    return list;
  }

  change_ptr read(const pb::Change& in) {
    std::vector<removal> removals;
    for (const auto& id : in.failed())
      removals.push_back({id_of<member_id>(id), removal_reason::failed});
    for (const auto& id : in.left())
      removals.push_back({id_of<member_id>(id), removal_reason::left});
    auto new_server =
        in.has_server() ? std::optional{seating{in.seat(), read(in.server())}} : std::nullopt;
    return make_change(read_all(in.joins()), std::move(removals), read_all(in.updates()),
                       {merge_step_of(in), new_server, in.any_sick()});
  }

  snapshot read(const pb::Snapshot& in, const pb::Packet& packet) {
    configuration_data data{id_of<lineage_id>(in.lineage()),
                            epoch{packet.epoch()},
                            id_of<config_id>(in.id()),
                            optional_id_of<config_id>(in.parent()),
                            read(in.rules()),
                            read_all(in.members()),
                            in.newcomers(),
                            in.weight()};
    data.servers = read_all(in.servers());
    data.healthy_size = in.healthy_size();
    if (!in.origin_lineage().empty())
      data.origin = {id_of<lineage_id>(in.origin_lineage()), in.origin_epoch()};
    require(abbreviate(data.lineage) == packet.lineage());
    return {std::move(data)};
  }

  join_request read(const pb::JoinRequest& in) {
    return {name_of(in.cluster()), read(in.rules()), read(in.joiner()), in.returning()};
  }

  join_reply read(const pb::JoinReply& in) {
    join_reply reply{id_of<member_id>(in.joiner()), static_cast<join_outcome>(in.outcome()),
                     epoch_of(in.checked_since())};
    if (require(static_cast<std::size_t>(in.observers_size()) <= max_rings))
      for (const auto& where : in.observers())
        reply.observers.push_back(address_of(where));
    if (in.has_rules())
      reply.rules = read(in.rules());
    return reply;
  }

  promise read(const pb::Promise& in) {
    promise result{classic(in.ballot()),
                   in.acceptor(),
                   in.voted_in().round() == 0 ? ballot{} : classic(in.voted_in()),
                   optional_id_of<change_digest>(in.voted_for()),
                   in.has_body() ? read(in.body()) : nullptr,
                   in.failure_digest()};
    require(result.voted_for || result.voted_in == ballot{});
    return result;
  }

  seed_query read(const pb::SeedQuery& in) {
    return {
        name_of(in.cluster()), in.nonce(), address_of(in.dialed()), id_of<member_id>(in.asker()),
        in.wants_backing(),    in.seed(),  in.wants_receipt()};
  }

  lineage_summary read(const pb::LineageSummary& in) {
    return {id_of<lineage_id>(in.lineage()), in.weight(), in.has_quorum(), read(in.rules())};
  }

  seed_answer read(const pb::SeedAnswer& in) {
    require(static_cast<std::size_t>(in.lineages_size()) <= max_remembered_lineages);
    return {in.nonce(),
            address_of(in.dialed()),
            id_of<member_id>(in.id()),
            in.has_cluster() ? std::optional{read(in.cluster())} : std::nullopt,
            in.reaches_cluster(),
            in.able(),
            in.backs(),
            in.is_new(),
            in.would_found(),
            in.reaches_quorum(),
            {in.lineages().begin(), in.lineages().end()}};
  }

  server_query read(const pb::ServerQuery& in) {
    server_query query{
        name_of(in.cluster()), read(in.rules()), in.nonce(), id_of<member_id>(in.asker()), {}};
    for (const auto& where : in.peers())
      if (ok_)
        query.peers.push_back(address_of(where));
    return query;
  }

  broadcast read(const pb::Broadcast& in, std::uint32_t target) {
    broadcast what{target,
                   id_of<member_id>(in.origin()),
                   in.serial(),
                   in.settled(),
                   epoch_of(in.epoch()),
                   in.time(),
                   std::chrono::milliseconds{in.timeout()},
                   in.name(),
                   in.payload(),
                   {in.tags().begin(), in.tags().end()}};
    require(!problem_of(what) && what.timeout <= longest_query && what.time <= max_broadcast_time
            && what.settled <= what.serial && what.serial - what.settled < max_unsettled);
    return what;
  }

  receipt read(const pb::Receipt& in) {
    require(in.state() <= static_cast<std::uint32_t>(receipt::kind::failed)
            && in.payload().size() <= max_answer_bytes);
    return {in.target(), id_of<member_id>(in.origin()), in.serial(), receipt::kind{in.state()},
            in.has_payload() ? std::optional{in.payload()} : std::nullopt};
  }

  piece read(const pb::Piece& in) {
    require(in.index() < in.count() && in.count() <= max_pieces && !in.bytes().empty()
            && in.bytes().size() <= piece_bytes);
    return {in.digest(), in.index(), in.count(), in.bytes()};
  }

  template <class Message>
  bool can_read(std::string_view bytes) {
    Message in;
    if (require(in.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))))
      read(in);
    return ok_;
  }

  key_order read(const pb::KeyOrder& in) {
    key_order order{in.rotation(), in.challenge(), static_cast<key_action>(in.action()), {}};
    if (order.action >= key_action::install && require(in.key().size() == order.key.bytes.size()))
      std::ranges::copy(in.key(), order.key.bytes.begin());
    return order;
  }

  key_report read(const pb::KeyReport& in) {
    require(!in.fingerprints().empty()
            && static_cast<std::size_t>(in.fingerprints_size()) <= max_keys);
    return {in.rotation(),
            in.challenge(),
            static_cast<key_problem>(in.problem()),
            {in.fingerprints().begin(), in.fingerprints().end()}};
  }

  bool ok_ = true;
};

} // namespace

std::variant<packet, decode_failure> decode(std::string_view bytes) {
  alignas(8) std::array<char, 2048> first_block; // NOLINT(*-member-init): the arena writes it.
  google::protobuf::Arena arena{first_block.data(), first_block.size()};
  auto& in = *google::protobuf::Arena::CreateMessage<pb::Packet>(&arena);
  const auto* memo = snapshot_memo::current;
  auto is_remembered = memo != nullptr && !memo->body.empty() && bytes.ends_with(memo->body);
  if (is_remembered)
    bytes.remove_suffix(memo->body.size());
  if (bytes.size() > max_message_bytes
      || (bytes.size() > max_uncounted_bytes && !has_bounded_lists(bytes)))
    return decode_failure{};
  reader fields;
  if (bytes.size() > max_unscreened_bytes) {
    auto rest = without_valid_items(
        bytes, [&](part kind, auto item) { return fields.is_valid(kind, item); });
    if (auto result = rest ? decode(*rest) : decode_failure{};
        !std::holds_alternative<packet>(result))
      return result;
  }
  if (!in.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())))
    return decode_failure{};
  header head{fields.address_of(in.from()), in.lineage(), fields.epoch_of(in.epoch()),
              in.revision()};
  if (!fields.ok() || in.version() == 0)
    return decode_failure{};
  if (in.version() != protocol_version && !in.has_versions())
    return decode_failure{decode_error::other_version, in.version(), head.from};
  auto content = is_remembered ? snapshot{memo->data} : fields.body_of(in);
  if (!content)
    return decode_failure{decode_error::unknown_body};
  if (!fields.ok())
    return decode_failure{};
  return packet{head, std::move(*content)};
}

} // namespace rapid::detail::wire
