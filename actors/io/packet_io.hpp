#pragma once

#include <atomic>
#include <mutex>
#include <span>

#include "actors/io/peer_revisions.hpp"
#include "actors/platform/counters.hpp"
#include "actors/platform/host.hpp"
#include "actors/platform/logger.hpp"
#include "actors/platform/transport.hpp"
#include "consensus/protocol/settings.hpp"
#include "messages/pieces.hpp"
#include "messages/seal.hpp"

namespace rapid::detail {

/// Stands between the transport's bytes and the actors' messages. It answers probes itself, on the
/// transport's thread, so that a busy application is not evicted. Any thread may call it.
class packet_io final : private transport::listener {
public:
  static constexpr std::size_t max_queued_packets = 16384;
  static constexpr std::size_t max_queued_bytes = std::size_t{64} << 20U;

  /// Of events, queries and their receipts. It is all that a change of the view can be held up by.
  static constexpr std::size_t max_queued_broadcasts = 512;

  /// How many pieces one call of `send` may make, for all peers together.
  static constexpr std::size_t max_pieces_at_once = 1024;

  /// Without a `pulse` for this long, the actors count as wedged and probes go unanswered.
  static constexpr std::chrono::seconds watchdog{30};

  using inlet = receiver<arrival, refusal>;

  packet_io(const settings& options, std::shared_ptr<transport> network, host& platform,
            counters& count, logger& log);

  void open(inlet dispatcher);
  void close();
  void pulse();

  /// From now on, every packet is sealed with the first of these, and must open with one of them.
  void use_keys(const keyring& keys);

  /// Sets what probes and their answers say about this process. `config` is null for a joiner.
  /// `has_voted` is for a server that has found a vote in its ledger.
  void present(const member_id& id, const configuration* config, bool has_voted = false);

  /// Does nothing if the process has moved on from `head`.
  void stop_confirming(const wire::header& head);

  /// Sets one of the digests that probes carry, unless the process has moved on from `head`.
  void set_digest(const wire::header& head, std::uint32_t wire::digests::*which,
                  std::uint32_t digest);

  wire::digests digests() const { return current().state; }

  /// Sends a body that is about `config`: as a datagram if it fits, else on a stream.
  void send(std::span<const address> to, const configuration& config, const wire::body& body);

  void send(const address& to, const configuration& config, const wire::body& body) {
    send({&to, 1}, config, body);
  }

  /// The general form. `head.from` is filled in.
  void send(std::span<const address> to, wire::header head, const wire::body& body,
            wire::channel via = wire::channel::datagram);

  void probe(const member& target, std::uint32_t nonce, wire::probe_purpose purpose,
             wire::channel via = wire::channel::datagram);

  /// Answers with a `resolution`, unless many wait for that name already.
  void resolve(const host_and_port& name, const receiver<resolution>& asker);

  /// Answers with an `examination` of the address that the query names.
  void examine(wire::seed_query query, const receiver<examination>& asker);

  /// `to` gets the lifeline's end, unless the result is dropped before.
  transport::lifeline open_lifeline(const address& peer, const receiver<lifeline_end>& to) {
    return network_->open_lifeline(peer, [to](lifeline_end how) { tell(to, how); });
  }

private:
  struct presence {
    member_id id;
    wire::header head;
    wire::digests state;
    bool has_voted = false;
  };

  /// What is on its way to the actors. Packets hold on to it, and may outlive the packet_io.
  struct backlog {
    std::atomic<std::size_t> packets = 0;
    std::atomic<std::size_t> bytes = 0;
  };

  class queued;

  stream_receipt on_packet(std::string_view bytes, wire::channel via,
                           const address& source) override;
  void on_refusal(const address& by) override;

  /// Returns whether the actors need to see the probe too.
  bool answer(const wire::header& head, const wire::probe& request, wire::channel via);
  stream_receipt accept(std::string_view bytes, wire::channel via, bool is_from_pieces = false);
  void accept(const wire::piece& next);
  void enqueue(wire::packet packet, wire::channel via, std::size_t bytes);
  payload sealed(std::string plain);
  void send_as_is(std::span<const address> to, const wire::header& head, const wire::body& body,
                  wire::channel via);
  void send_in_pieces(std::span<const address> to, std::string_view plain);
  void turn_away(const address& source, const char* cause);
  void note_other_version(const address& peer, std::uint32_t version);
  inlet dispatcher() const;
  std::shared_ptr<const sealer> seal() const;
  presence current() const;

  const settings& options_;
  std::shared_ptr<transport> network_;
  host& platform_;
  counters& count_;
  logger& log_;
  const std::array<std::uint64_t, 2> nonce_prefix_;
  std::atomic<std::uint64_t> nonce_count_ = 0;
  std::atomic<instant> next_version_notice_{};
  std::shared_ptr<backlog> backlog_ = std::make_shared<backlog>();
  std::shared_ptr<backlog> broadcast_backlog_ = std::make_shared<backlog>();
  std::atomic<instant> last_pulse_;
  peer_revisions revisions_;
  mutable std::mutex mutex_;
  presence presence_;
  wire::reassembly reassembly_;
  inlet dispatcher_;
  std::shared_ptr<const sealer> sealer_;
};

} // namespace rapid::detail
