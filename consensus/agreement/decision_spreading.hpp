#pragma once

#include "consensus/mechanisms/answer_pace.hpp"
#include "consensus/protocol/machine.hpp"
#include "topology/overlay.hpp"

namespace rapid::detail {

/// Tells others what was decided: this process's gossip peers, the removed, the newcomers, and
/// whoever asks. In the paper every member counts the votes itself; this spares most of them that,
/// and reaches those who missed the votes.
///
/// Invariant: a decision is spread only by a member or server of the configuration that made it.
class decision_spreading : public machine {
public:
  decision_spreading(environment given, member_id self)
      : machine(std::move(given)), id_(self), random_(random()), pace_(times()) {}

  void on(const installed& news) {
    config_ = news.config;
    past_ = news.past;
    if (news.parent)
      spread(*news.parent, past_->since(news.parent->at())->front());
    if (auto me = config_->find(id_))
      send_snapshot(welcome_targets(*config_, *me));
    else if (news.parent && news.parent->size() == 0 && config_->size() > 0)
      send_snapshot({(*config_)[0].address()}); // No member could welcome the first newcomer.
  }

  void on(const inbound<wire::fetch>& in) {
    const auto& head = in.head();
    if (head.at >= config_->at())
      return;
    auto missed = past_->since(head.at);
    auto is_in = config_->has(in.body().asker);
    auto bytes = missed || !is_in ? 0 : config_->bytes();
    for (const auto& made : missed.value_or(std::span<const decision>{}))
      bytes += made.change->bytes();
    auto repeats = pace_.admit(head.from, number(head.at), bytes, now());
    if (!repeats)
      return count(counter::dropped_repeated_requests);
    auto via = *repeats > 0 ? wire::channel::either : wire::channel::datagram;
    if (missed)
      send({head.from}, wire::about(*config_), wire::decisions{{missed->begin(), missed->end()}},
           via);
    else if (is_in)
      send({head.from}, wire::about(*config_), wire::snapshot{config_->data()}, via);
    // A removed member that the decisions do not reach still learns that it is out.
    if (!is_in && head.at != epoch{} && (!missed || *repeats >= 4))
      send({head.from}, wire::about(*config_), wire::evicted{in.body().asker});
  }

  /// An empty list only tells the epoch, which makes the peer fetch the rest.
  void on(const earlier_epoch_seen& sign) {
    send({sign.peer}, wire::about(*config_), wire::decisions{});
  }

private:
  void spread(const configuration& parent, const decision& made) {
    RAPID_INVARIANT(parent.has(id_) && made.parent == parent.id());
    auto server = parent.find_server(id_);
    auto peers = server ? peers_of_server(parent, *server) : peers_of_member(parent, *made.change);
    // Most peers know a large change already. Those that do not will fetch it, once.
    send(std::move(peers), wire::about(*config_),
         wire::fits_a_datagram(*made.change) ? wire::decisions{{made}} : wire::decisions{});
  }

  /// The gossip peers, and each removed member whose first L observers include this one.
  std::vector<address> peers_of_member(const configuration& parent, const change& made) {
    auto me = *parent.find(id_);
    auto peers = gossip_peers(parent, me, random_, [&](member_index i) {
      const auto* gone = made.removal_of(parent[i].id());
      return gone != nullptr && gone->reason == removal_reason::failed;
    });
    for (const auto& gone : made.removals()) {
      auto observers = parent.observers(gone.id);
      observers.resize(std::min<std::size_t>(observers.size(), parent.rules().l));
      if (std::ranges::count(observers, me) > 0)
        peers.push_back(parent[*parent.find(gone.id)].address());
    }
    return peers;
  }

  std::vector<address> peers_of_server(const configuration& parent, member_index me) {
    auto peers = voter_peers(parent, me, random_, {});
    std::ranges::copy(members_told_by(parent, me), std::back_inserter(peers));
    return peers;
  }

  void send_snapshot(std::vector<address> to) {
    if (!to.empty())
      send(std::move(to), wire::about(*config_), wire::snapshot{config_->data()});
  }

  member_id id_;
  random_source random_;
  answer_pace pace_;
  configuration_ptr config_;
  std::shared_ptr<const history> past_;
};

} // namespace rapid::detail
