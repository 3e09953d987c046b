#include "actors/agreement/decision_fetcher.hpp"

#include "actors/io/actor_state.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {
namespace {

using installer_handle = receiver<decided, snapshot_fetched, eviction_learned>;

class decision_fetcher_state : public actor_state<decision_fetcher> {
public:
  static constexpr const char* name = "rapid.decision_fetcher";

  decision_fetcher_state(setup start, member_id self, installer_handle installer)
      : actor_state(std::move(start)), id_(self), installer_(std::move(installer)),
        random_(platform().random()) {}

  behavior make_behavior() {
    return {
        [this](const installed& news) {
          config_ = news.config;
          next_fetch_ = {};
          unanswered_ = false;
        },
        [this](const later_epoch_seen& sign) { fetch_from(sign.peer); },
        [this](const inbound<wire::decisions>& in) { learn(in.head(), in.body().list); },
        [this](const inbound<wire::snapshot>& in) {
          if (in.head().at > config_->at())
            tell(installer_, snapshot_fetched{in});
        },
        [this](const inbound<wire::evicted>& in) {
          if (in.head().at > config_->at() && in.body().id == id_)
            tell(installer_, eviction_learned{id_});
        },
    };
  }

private:
  void learn(const wire::header& head, const std::vector<decision>& list) {
    if (head.at <= config_->at())
      return;
    auto first = std::ranges::find(list, config_->id(), &decision::parent);
    if (first == list.end())
      return fetch_from(head.from);
    for (; first != list.end(); ++first)
      tell(installer_, decided{*first});
  }

  /// Every probe and answer from a later epoch leads here, so a lost fetch needs no timer. After
  /// one, chance picks the peer: the first to speak may be the one that cannot hear us.
  void fetch_from(const address& peer) {
    if (now() < next_fetch_ || (unanswered_ && random_.chance(0.5)))
      return;
    next_fetch_ = now() + times().resend();
    unanswered_ = true;
    count(counter::fetches);
    packets().send(peer, *config_, wire::fetch{id_});
  }

  member_id id_;
  installer_handle installer_;
  random_source random_;
  configuration_ptr config_;
  instant next_fetch_{};
  bool unanswered_ = false;
};

} // namespace

decision_fetcher spawn_decision_fetcher(caf::actor_system& system, const context_ptr& shared,
                                        member_id self, installer_handle installer) {
  return spawn_state<decision_fetcher_state>(system, shared, self, std::move(installer));
}

} // namespace rapid::detail
