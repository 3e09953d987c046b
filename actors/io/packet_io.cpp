#include "actors/io/packet_io.hpp"

#include "actors/platform/heap.hpp"
#include "consensus/protocol/turn_clock.hpp"
#include "messages/codec.hpp"

namespace rapid::detail {

/// A packet, counted in the backlog until the last actor is done with it.
class packet_io::queued {
public:
  queued(wire::packet content, std::size_t bytes, std::shared_ptr<backlog> total)
      : packet(std::move(content)), bytes_(bytes), total_(std::move(total)) {
    ++total_->packets;
    total_->bytes += bytes_;
  }

  queued(const queued&) = delete;
  queued& operator=(const queued&) = delete;

  ~queued() {
    --total_->packets;
    total_->bytes -= bytes_;
    packet = {};
    give_memory_back(bytes_);
  }

  wire::packet packet;

private:
  std::size_t bytes_;
  std::shared_ptr<backlog> total_;
};

packet_io::packet_io(const settings& options, std::shared_ptr<transport> network, host& platform,
                     counters& count, logger& log)
    : options_(options), network_(std::move(network)), platform_(platform), count_(count),
      log_(log), nonce_prefix_{platform.random(), platform.random()}, last_pulse_(platform.now()) {}

void packet_io::open(inlet dispatcher) {
  {
    const std::lock_guard lock{mutex_};
    dispatcher_ = std::move(dispatcher);
  }
  network_->start(*this);
}

void packet_io::close() {
  network_->close();
  const std::lock_guard lock{mutex_};
  dispatcher_ = nullptr;
}

packet_io::inlet packet_io::dispatcher() const {
  const std::lock_guard lock{mutex_};
  return dispatcher_;
}

void packet_io::use_keys(const keyring& keys) {
  const std::lock_guard lock{mutex_};
  sealer_ = std::make_shared<const sealer>(keys, options_.cluster);
}

std::shared_ptr<const sealer> packet_io::seal() const {
  const std::lock_guard lock{mutex_};
  return sealer_;
}

void packet_io::pulse() {
  last_pulse_ = platform_.now();
}

void packet_io::present(const member_id& id, const configuration* config, bool has_voted) {
  const std::lock_guard lock{mutex_};
  presence_ = {id, {}, {}, has_voted};
  if (config != nullptr)
    presence_.head = wire::about(*config);
}

void packet_io::stop_confirming(const wire::header& head) {
  const std::lock_guard lock{mutex_};
  if (presence_.head.lineage == head.lineage && presence_.head.at == head.at)
    presence_.has_voted = true;
}

void packet_io::set_digest(const wire::header& head, std::uint32_t wire::digests::*which,
                           std::uint32_t digest) {
  const std::lock_guard lock{mutex_};
  if (presence_.head.lineage == head.lineage && presence_.head.at == head.at)
    presence_.state.*which = digest;
}

packet_io::presence packet_io::current() const {
  const std::lock_guard lock{mutex_};
  return presence_;
}

void packet_io::send(std::span<const address> to, const configuration& config,
                     const wire::body& body) {
  send(to, wire::about(config), body);
}

void packet_io::send(std::span<const address> to, wire::header head, const wire::body& body,
                     wire::channel via) {
  head.from = options_.self;
  head.revision = wire::own_revision;
  send_as_is(to, head, body, via);
}

void packet_io::send_as_is(std::span<const address> to, const wire::header& head,
                           const wire::body& body, wire::channel via) {
  if (to.empty())
    return;
  auto plain = wire::encode(head, body);
  if (via == wire::channel::either) {
    via = wire::channel::datagram;
    if (plain.size() + (seal() ? sealer::overhead : 0) > wire::max_datagram_bytes)
      send_in_pieces(to, plain);
  }
  if (to.size() == 1 && to.front() == options_.self) {
    accept(plain, via); // Behind NAT, a process may not be able to dial its own address.
    return;
  }
  auto bytes = sealed(std::move(plain));
  if (bytes->size() > wire::max_message_bytes) {
    count_.add(counter::dropped_oversized);
    return;
  }
  if (bytes->size() > wire::max_datagram_bytes)
    via = wire::channel::stream;
  count_.add(counter::packets_sent, to.size());
  count_.add(counter::bytes_sent, to.size() * bytes->size());
  for (const auto& peer : to)
    network_->send(peer, bytes, via);
}

payload packet_io::sealed(std::string plain) {
  auto keys = seal();
  return std::make_shared<const std::string>(
      keys ? keys->seal(plain, {nonce_prefix_[0], nonce_prefix_[1], nonce_count_++})
           : std::move(plain));
}

void packet_io::examine(wire::seed_query query, const receiver<examination>& asker) {
  query.wants_receipt = true;
  network_->examine(
      query.dialed,
      sealed(wire::encode({.from = options_.self, .revision = wire::own_revision}, query)),
      [asker](examination result) { tell(asker, std::move(result)); });
}

void packet_io::send_in_pieces(std::span<const address> to, std::string_view plain) {
  auto pieces = wire::pieces_of(plain);
  std::vector<address> able;
  for (const auto& peer : to)
    if (revisions_.of(peer) >= 1 && (able.size() + 1) * pieces.size() <= max_pieces_at_once)
      able.push_back(peer);
  for (auto& each : pieces)
    send(able, wire::header{}, std::move(each));
}

void packet_io::probe(const member& target, std::uint32_t nonce, wire::probe_purpose purpose,
                      wire::channel via) {
  auto self = current();
  self.head.from = options_.self;
  auto is_idle = purpose == wire::probe_purpose::edge && self.state == wire::digests{};
  self.head.revision = is_idle ? 0 : wire::own_revision;
  send_as_is({&target.address(), 1}, self.head,
             wire::probe{wire::abbreviate(target.id()), nonce, purpose, self.state}, via);
}

void packet_io::resolve(const host_and_port& name, const receiver<resolution>& asker) {
  auto deliver = [asker, text = to_string(name)](std::vector<address> found, std::string error) {
    tell(asker, resolution{text, std::move(found), std::move(error)});
  };
  if (auto literal = name.literal())
    deliver({*literal}, {});
  else
    network_->resolve(name, deliver);
}

bool packet_io::answer(const wire::header& head, const wire::probe& request, wire::channel via) {
  if (platform_.now() - last_pulse_.load() > watchdog) {
    if (log_.may_repeat("watchdog", platform_.now()))
      log_.error(
          "the actors have not run for 30 s, so probes go unanswered and this member will be "
          "evicted; look for a handler that blocks CAF's workers");
    return false;
  }
  auto self = current();
  auto reply = wire::ack{request, request.target != wire::abbreviate(self.id)};
  if (request.purpose == wire::probe_purpose::edge && !reply.stranger)
    reply.turn_clock = read_turn_clock(options_, self.id, platform_.now());
  reply.has_voted = request.purpose == wire::probe_purpose::confirmation && self.has_voted;
  auto own_lineage = head.lineage == self.head.lineage;
  reply.echo.state = own_lineage ? self.state : wire::digests{};
  auto own = own_lineage ? self.head : wire::header{};
  own.from = options_.self;
  own.revision = head.revision == 0 ? 0 : wire::own_revision;
  send_as_is({&head.from, 1}, own, reply, via);
  if (!own_lineage && reply.stranger)
    count_.add(counter::dropped_foreign);
  // Only a member is watched, so a joiner learns here that it is in, even if its welcome was lost.
  if (self.head.lineage == 0 && !reply.stranger)
    return request.purpose != wire::probe_purpose::admission;
  return own_lineage
         && (head.at > self.head.at
             || (head.at == self.head.at
                 && (request.state != self.state
                     || request.purpose == wire::probe_purpose::alarm)));
}

stream_receipt packet_io::on_packet(std::string_view bytes, wire::channel via,
                                    const address& source) {
  count_.add(counter::packets_received);
  count_.add(counter::bytes_received, bytes.size());
  auto keys = seal();
  if (!keys && !sealer::is_sealed(bytes))
    return accept(bytes, via);
  if (!keys)
    turn_away(source, "it is encrypted, and this member has no key");
  else if (auto plain = keys->open(bytes))
    return accept(*plain, via);
  else
    turn_away(source, sealer::is_sealed(bytes)
                          ? "its sender probably has another key or cluster name"
                          : "it is not encrypted, so its sender has no key");
  return stream_receipt::none;
}

void packet_io::turn_away(const address& source, const char* cause) {
  count_.add(counter::dropped_unauthenticated);
  if (log_.may_repeat("key", platform_.now()))
    log_.warn("dropped a packet from " + source.host() + ": " + cause);
}

void packet_io::note_other_version(const address& peer, std::uint32_t version) {
  count_.add(counter::dropped_other_version);
  if (log_.may_repeat("version", platform_.now()))
    log_.warn(to_string(peer) + " " + to_string(wire::versions{version, version}));
  if (platform_.now() < next_version_notice_.load())
    return;
  next_version_notice_ = platform_.now() + std::chrono::milliseconds{10};
  send({&peer, 1}, {}, wire::versions{});
}

void packet_io::accept(const wire::piece& next) {
  auto result = [&] {
    const std::lock_guard lock{mutex_};
    return reassembly_.add(next);
  }();
  count_.add(counter::dropped_pieces_full, result.made_room ? 1 : 0);
  if (!result.whole)
    return;
  count_.add(counter::packets_from_pieces);
  accept(*result.whole, wire::channel::datagram, true);
}

stream_receipt packet_io::accept(std::string_view bytes, wire::channel via, bool is_from_pieces) {
  auto result = wire::decode(bytes);
  if (const auto* failure = std::get_if<wire::decode_failure>(&result)) {
    if (failure->error == wire::decode_error::other_version)
      note_other_version(failure->from, failure->version);
    else
      count_.add(counter::dropped_malformed);
    return stream_receipt::none;
  }
  auto& packet = std::get<wire::packet>(result);
  auto may_be_idle = std::holds_alternative<wire::probe>(packet.body)
                     || std::holds_alternative<wire::ack>(packet.body);
  if (packet.head.revision > 0 || !may_be_idle)
    revisions_.note(packet.head.from, packet.head.revision);
  auto receipt = stream_receipt::none;
  if (const auto* query = std::get_if<wire::seed_query>(&packet.body);
      query != nullptr && query->wants_receipt)
    receipt =
        query->cluster == options_.cluster ? stream_receipt::heard : stream_receipt::other_cluster;
  const auto* request = std::get_if<wire::probe>(&packet.body);
  if (const auto* next = std::get_if<wire::piece>(&packet.body))
    is_from_pieces ? count_.add(counter::dropped_malformed) : accept(*next);
  else if (request == nullptr || answer(packet.head, *request, via))
    enqueue(std::move(packet), via, bytes.size());
  return receipt;
}

void packet_io::enqueue(wire::packet packet, wire::channel via, std::size_t bytes) {
  auto is_broadcast = std::holds_alternative<wire::broadcast>(packet.body)
                      || std::holds_alternative<wire::receipt>(packet.body);
  const auto& total = is_broadcast ? broadcast_backlog_ : backlog_;
  if (total->packets >= (is_broadcast ? max_queued_broadcasts : max_queued_packets)
      || total->bytes + bytes > max_queued_bytes)
    return count_.add(is_broadcast ? counter::dropped_broadcasts_full
                                   : counter::dropped_mailbox_full);
  auto entry = std::make_shared<const queued>(std::move(packet), bytes, total);
  tell(dispatcher(), arrival{{entry, &entry->packet}, via, bytes});
}

void packet_io::on_refusal(const address& by) {
  // Refusals take no room in the backlog, so they stop when it is full or the actors stand still.
  if (backlog_->packets < max_queued_packets && platform_.now() - last_pulse_.load() < watchdog / 6)
    tell(dispatcher(), refusal{by});
}

} // namespace rapid::detail
