#pragma once

#include <optional>
#include <vector>

#include "consensus/protocol/timing.hpp"
#include "rapid/address.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

/// When to gossip what changed, and when to send everything to a peer whose digest differs.
class gossip_pace {
public:
  static constexpr std::size_t max_repair_peers = 16;

  explicit gossip_pace(timing times) : times_(times) {}

  void note_change(instant now) {
    dirty_ = true;
    last_change_ = now;
    peers_
        .clear(); // Their digests were compared with an older table, and gossip may yet reach them.
  }

  void note_difference(const address& peer, instant now) {
    // Peers gather for a moment, so that the first to answer does not get every repair.
    if (peers_.empty())
      gathered_at_ = now + times_.gossip_round();
    if (peers_.size() < max_repair_peers && std::ranges::find(peers_, peer) == peers_.end())
      peers_.push_back(peer);
  }

  /// Whether to send a round now.
  bool take_round(instant now) {
    if (!dirty_ || now < round_at())
      return false;
    dirty_ = false;
    next_round_ = now + times_.gossip_round();
    return true;
  }

  void hold_until(instant when) { held_until_ = when; }

  /// After a large round. The pause is under half the settle time of a crowd of joiners.
  void hold_next_round(instant now) {
    next_round_ = now + 7 * times_.gossip_round();
    next_repair_ = std::max(next_repair_, next_round_ + times_.repair_gap());
  }

  /// The peer to repair now, if any.
  std::optional<address> take_repair(instant now, random_source& random) {
    if (peers_.empty() || now < repair_at())
      return std::nullopt;
    std::swap(peers_[random.below(peers_.size())], peers_.back());
    auto peer = peers_.back();
    peers_.pop_back();
    // A lasting difference is caused by gossip that is still under way, or by overload. Repairs
    // make both worse, so each one in a row waits longer.
    streak_ = now < next_repair_ + times_.probe_interval ? std::min(streak_ + 1, 8) : 1;
    next_repair_ = now + streak_ * times_.repair_gap();
    return peer;
  }

  std::optional<instant> next_step() const {
    if (dirty_)
      return round_at();
    return peers_.empty() ? std::nullopt : std::optional{repair_at()};
  }

private:
  instant round_at() const { return std::max(next_round_, held_until_); }

  instant repair_at() const {
    return std::max(
        {next_repair_, held_until_, gathered_at_, last_change_ + 4 * times_.gossip_round()});
  }

  timing times_;
  bool dirty_ = false;
  int streak_ = 0; // Of repairs that followed each other closely.
  instant last_change_{};
  instant next_round_{};
  instant held_until_{};
  instant next_repair_{};
  instant gathered_at_{};
  std::vector<address> peers_;
};

} // namespace rapid::detail
