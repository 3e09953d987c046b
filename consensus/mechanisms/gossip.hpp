#pragma once

#include "consensus/mechanisms/gossip_pace.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// The base of the machines that keep a table which all voters must end up with: alerts, and votes.
/// What changed goes to a few peers a round. Gossip may be lost, so probes carry a digest of the
/// table, and a peer whose digest differs is sent the whole table.
class gossip : public machine {
protected:
  gossip(environment given, position place, std::uint32_t wire::digests::*which)
      : machine(std::move(given)), place_(std::move(place)), pace_(times()), random_(random()),
        which_(which) {}

  /// 0 for an empty table.
  virtual std::uint32_t digest() const = 0;
  virtual void send_changes() = 0;
  virtual void send_table(const address& peer) = 0;

  const configuration& config() const { return *place_.config; }

  /// `full` counts what the table had no room for.
  void note(merge_outcome outcome, counter full) {
    if (outcome == merge_outcome::changed)
      pace_.note_change(now());
    else if (outcome != merge_outcome::unchanged)
      count(outcome == merge_outcome::full ? full : counter::dropped_senseless);
    digest_is_stale_ = digest_is_stale_ || outcome != merge_outcome::unchanged;
  }

  void note(const difference_seen& sign) {
    if (digest() != 0)
      pace_.note_difference(sign.peer, now());
  }

  /// Sends the round and the repair that are due.
  void spread() {
    if (pace_.take_round(now()))
      send_changes();
    if (auto peer = pace_.take_repair(now(), random_)) {
      count(counter::repairs_sent);
      send_table(*peer);
    }
  }

  void update_digest() {
    if (std::exchange(digest_is_stale_, false))
      emit(set_digest{wire::about(config()), which_, digest()});
  }

  /// Sends `items` as bodies of the type `Body` that each fit a datagram. A list that would take
  /// many stays whole, and so goes on a stream, which has congestion control. A repair of moderate
  /// size also goes in pieces, since a blocked stream may be why it is needed.
  template <class Body, class Item>
  void send_in_batches(const std::vector<address>& peers, std::vector<Item> items,
                       bool is_repair = false) {
    constexpr std::size_t max_datagrams = 8;
    constexpr auto room = wire::max_datagram_body_bytes;
    std::size_t total = 0;
    for (const auto& item : items)
      total += wire_bytes(item);
    auto limit = total > max_datagrams * room ? total : room;
    auto via = is_repair && total <= 32 * room ? wire::channel::either : wire::channel::datagram;
    for (auto next = items.begin(); next != items.end();) {
      Body batch;
      for (std::size_t used = 0;
           next != items.end() && ((used += wire_bytes(*next)) <= limit || batch.list.empty());)
        batch.list.push_back(std::move(*next++));
      send(peers, wire::about(config()), std::move(batch), via);
    }
  }

  const position place_;
  gossip_pace pace_;
  random_source random_;

private:
  std::uint32_t wire::digests::*which_;
  bool digest_is_stale_ = false;
};

} // namespace rapid::detail
