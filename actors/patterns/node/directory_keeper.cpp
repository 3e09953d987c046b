#include "actors/patterns/node/directory_keeper.hpp"

#include "actors/runtime/dynamic_actor.hpp"
#include "actors/runtime/replay_group.hpp"

namespace rapid::detail {

/// Changes of links come in crowds, and are published together.
struct peers_due {};

namespace {

class directory_keeper final : public dynamic_actor {
public:
  directory_keeper(caf::actor_config& config, membership member, link_pool_ptr links)
      : dynamic_actor(config, links->shared->carrier), member_(std::move(member)),
        links_(std::move(links)) {}

  const char* name() const override { return "rapid.directory_keeper"; }

  void on_exit() override {
    own_ = {{}, own_.incarnation + 1};
    links_->close();
    links_->shared->publish(std::make_shared<const directory>(own_));
    followers_.clear();
    member_.reset();
  }

protected:
  caf::behavior make_behavior() override {
    on_down(this, [this](const caf::actor_addr& who, const caf::error&) { forget(who); });
    monitor(member_->actor());
    follow(this, *member_);
    return {
        [this](const status& latest) { on_status(latest); },
        [this](const view_change& change) { on_view(change); },
        [this](const follow_directory& request) {
          followers_[request.follower.id()] = {request.follower.address(), request.wants_peers};
          monitor(request.follower);
          tell(request.follower, links_->shared->latest());
        },
        [this](enter_offer& request) { enter(request); },
        [this](peer_changed& news) { on_peer(news); },
        [this](peers_due) {
          are_peers_due_ = false;
          publish(true);
        },
        [this](const own_settled& news) {
          if ((news.incarnation == own_.incarnation || news.epoch == settled_for_good)
              && news.epoch > own_.settled) {
            own_.settled = news.epoch;
            publish();
          }
        },
        [this](const old_member_settled& news) {
          if (const auto* lease_keeper = own_.find_offer(departures_entry))
            tell(lease_keeper->callee, news);
        },
        [this](const reply& got) {
          if (const auto* error = error_in(got.content))
            links_->shared->log(severity::error, "cannot tell the cluster what this member hosts: "
                                                     + describe(*error));
        },
    };
  }

private:
  void on_status(const status& latest) {
    auto has_place =
        latest.state == member_state::member || latest.state == member_state::no_quorum;
    if (latest.state != member_state::left && (has_place ? latest.id : member_id{}) != own_.self)
      become_anew(has_place ? latest.id : member_id{});
  }

  void become_anew(member_id self) {
    own_ = {{self, {}}, own_.incarnation + 1, own_.offers};
    links_->follow(own_);
    publish();
  }

  void on_view(const view_change& change) {
    // A new subscriber gets the last view, which may be from before an eviction.
    if (!links_->shared->is_client() && change.view.find(own_.self) == nullptr)
      return;
    if (own_.view.epoch() > 0 && own_.view.lineage() != change.view.lineage())
      become_anew(own_.self);
    own_.view = change.view;
    own_.left.clear();
    for (const auto& gone : change.removed) {
      own_.peers.erase(gone.member.id());
      if (gone.reason == removal_reason::left)
        own_.left.push_back(gone.member.id());
    }
    links_->follow(own_);
    publish();
  }

  void on_peer(peer_changed& news) {
    if (news.incarnation != own_.incarnation || own_.view.find(news.peer) == nullptr)
      return;
    own_.peers[news.peer] = std::make_shared<const peer_state>(std::move(news.state));
    if (!std::exchange(are_peers_due_, true))
      tell(caf::actor{this}, peers_due{});
  }

  void enter(enter_offer& request) {
    auto offers = *own_.offers;
    auto is_hosted = request.what.hosted.has_value();
    if (request.what.plain)
      monitor(request.what.plain);
    offers[request.entry] = std::move(request.what);
    std::vector<std::string> hosted;
    for (const auto& [entry, each] : offers)
      if (each.hosted)
        hosted.push_back(entry);
    own_.offers = std::make_shared<const offer_map>(std::move(offers));
    publish();
    if (is_hosted)
      send_request(caf::actor_cast<caf::actor>(member_->actor()),
                   caf::make_message(add_tags{{{std::string{hosts_tag}, to_tag(hosted)}}}));
  }

  void forget(const caf::actor_addr& who) {
    if (who == member_->actor())
      return quit();
    followers_.erase(who.id());
    auto is_its = [&](const auto& x) { return x.second.plain == who; };
    if (std::ranges::none_of(*own_.offers, is_its))
      return;
    auto offers = *own_.offers;
    std::erase_if(offers, is_its);
    own_.offers = std::make_shared<const offer_map>(std::move(offers));
    publish();
  }

  void publish(bool is_for_peers = false) {
    auto latest = std::make_shared<const directory>(own_);
    links_->shared->publish(latest);
    for (const auto& [id, each] : followers_)
      if (each.second || !is_for_peers)
        tell(caf::actor_cast<caf::actor>(each.first), latest);
  }

  std::optional<membership> member_;
  link_pool_ptr links_;
  directory own_;
  std::map<caf::actor_id, std::pair<caf::actor_addr, bool>> followers_; // And if it wants peers.
  bool are_peers_due_ = false;
};

} // namespace

caf::actor spawn_directory_keeper(const membership& member, const link_pool_ptr& links) {
  // It must not act before the context knows it, so it starts with its first message.
  auto keeper = links->shared->system().spawn<directory_keeper, caf::lazy_init>(member, links);
  links->shared->keeper = keeper.address();
  tell(keeper, peers_due{});
  return keeper;
}

} // namespace rapid::detail
