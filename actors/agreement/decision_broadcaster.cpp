#include "actors/agreement/decision_broadcaster.hpp"

#include "actors/io/actor_state.hpp"
#include "topology/overlay.hpp"

namespace rapid::detail {
namespace {

class decision_broadcaster_state : public actor_state<decision_broadcaster> {
public:
  static constexpr const char* name = "rapid.decision_broadcaster";

  decision_broadcaster_state(setup start, member_id self)
      : actor_state(std::move(start)), id_(self), random_(platform().random()) {}

  behavior make_behavior() {
    return {
        [this](const installed& news) {
          config_ = news.config;
          past_ = news.past;
          if (news.parent)
            spread(*news.parent, past_->since(news.parent->at())->front());
          if (auto me = config_->find(id_))
            send_snapshot(welcome_targets(*config_, *me));
          else if (news.parent && news.parent->size() == 0 && config_->size() > 0)
            send_snapshot({(*config_)[0].address()}); // The root of the newcomers' tree.
        },
        [this](const inbound<wire::fetch>& in) { serve(in.head(), in.body().asker); },
        [this](const earlier_epoch_seen& sign) {
          packets().send(sign.peer, *config_, wire::decisions{});
        },
    };
  }

private:
  std::vector<address> hearers_of_member(const configuration& parent, const decision& made) {
    auto me = *parent.find(id_);
    auto peers = gossip_peers(parent, me, random_, [&](member_index i) {
      const auto* gone = made.change->removal_of(parent[i].id());
      return gone != nullptr && gone->reason == removal_reason::failed;
    });
    for (const auto& gone : made.change->removals()) {
      auto observers = parent.observers(gone.id);
      observers.resize(std::min<std::size_t>(observers.size(), parent.rules().l));
      if (std::ranges::find(observers, me) != observers.end())
        peers.push_back(parent[*parent.find(gone.id)].address());
    }
    return peers;
  }

  std::vector<address> hearers_of_server(const configuration& parent, member_index me) {
    auto peers = voter_peers(parent, me, random_, {});
    std::ranges::copy(members_told_by(parent, me), std::back_inserter(peers));
    return peers;
  }

  void spread(const configuration& parent, const decision& made) {
    auto server = parent.find_server(id_);
    auto peers = server ? hearers_of_server(parent, *server) : hearers_of_member(parent, made);
    // Most peers know a large change already. Those that do not will fetch it, once.
    auto fits = made.change->bytes() <= wire::max_datagram_body_bytes - 32;
    packets().send(peers, *config_, fits ? wire::decisions{{made}} : wire::decisions{});
  }

  void serve(const wire::header& head, const member_id& asker) {
    if (head.at >= config_->at())
      return;
    if (auto missed = past_->since(head.at))
      packets().send(head.from, *config_, wire::decisions{{missed->begin(), missed->end()}});
    else if (config_->has(asker))
      send_snapshot({head.from});
    else if (head.at != epoch{})
      packets().send(head.from, *config_, wire::evicted{asker});
  }

  void send_snapshot(const std::vector<address>& to) {
    if (!to.empty())
      packets().send(to, *config_, wire::snapshot{config_->data()});
  }

  member_id id_;
  random_source random_;
  configuration_ptr config_;
  std::shared_ptr<const history> past_;
};

} // namespace

decision_broadcaster spawn_decision_broadcaster(caf::actor_system& system,
                                                const context_ptr& shared, member_id self) {
  return spawn_state<decision_broadcaster_state>(system, shared, self);
}

} // namespace rapid::detail
