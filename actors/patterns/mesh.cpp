#include "actors/patterns/mesh.hpp"

#include "actors/patterns/dialer.hpp"
#include "actors/patterns/entry_message.hpp"
#include "actors/runtime/dynamic_actor.hpp"
#include "actors/runtime/remote/caf_port.hpp"
#include "actors/runtime/replay_group.hpp"

namespace rapid::detail {

namespace {

using namespace std::chrono_literals;

constexpr std::size_t max_dialers = 32;
constexpr auto redial_gap = 250ms;

/// How long a link is kept to a process outside the view, which may be about to join or have just
/// left.
constexpr auto outsider_grace = 10s;

/// How long the actor system is kept alive for the last entry to be sent.
constexpr auto linger = 200ms;

class mesh final : public dynamic_actor {
public:
  mesh(caf::actor_config& config, membership member)
      : dynamic_actor(config), member_(std::move(member)) {}

  const char* name() const override { return "rapid.mesh"; }

  void on_exit() override {
    close_port(system(), address());
    ended_ = true;
    links_.clear();
    own_ = {};
    publish();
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
          followers_.insert(request.follower.address());
          monitor(request.follower);
          tell_as(this, request.follower, snapshot());
        },
        [this](const enter_name& request) {
          own_.names[request.name] = request.entry;
          monitor(request.entry.actor);
          tell_all();
        },
        [this](const own_settled& news) {
          if (news.self == self_ && std::exchange(own_.settled, news.epoch) != news.epoch)
            tell_all();
        },
        [this](const lease_ended& news) {
          if (!news.cleanly)
            return quit();
          own_.settled = settled_for_good;
          tell_all();
          quit_at_ = now() + linger;
          wake_at(*quit_at_);
        },
        [this](const dialed& result) {
          dialing_.erase(result.peer);
          if (result.mesh && view_.find(result.peer) != nullptr)
            tell_as(this, result.mesh, write_entry(self_, result.peer, own_));
          // The link stands once the peer has answered with its own entry.
          next_dial_[result.peer] = now() + (result.mesh ? 4 : 1) * redial_gap;
          tend_links();
        },
        on_entry([this](const member_id& from, const member_id& to, member_entry entry) {
          if (to == self_ && current_sender())
            take_entry(from, caf::actor_cast<caf::actor>(current_sender()), std::move(entry));
        }),
        on_wake([this] { (quit_at_ && now() >= *quit_at_) ? quit() : tend_links(); }),
    };
  }

private:
  struct link {
    caf::actor peer;
    std::shared_ptr<const member_entry> entry;
    instant last_in_view;
  };

  void on_status(const status& latest) {
    auto is_member =
        latest.state == member_state::member || latest.state == member_state::no_quorum;
    if (latest.state == member_state::left || (is_member && latest.id == self_))
      return;
    self_ = is_member ? latest.id : member_id{};
    view_ = {};
    own_.settled = 0;
    links_.clear();
    publish();
  }

  void on_view(const view_change& change) {
    if (change.view.find(self_) == nullptr)
      return; // A new subscriber gets the last view, which may be from before an eviction.
    for (auto& [id, each] : links_)
      if (view_.find(id) != nullptr)
        each.last_in_view = now();
    view_ = change.view;
    for (const auto& gone : change.removed) {
      auto known = links_.find(gone.member.id());
      if (known == links_.end() || gone.reason == removal_reason::left)
        continue;
      disconnect(system(), known->second.peer.node());
      links_.erase(known);
    }
    tend_links();
    publish();
  }

  void forget(const caf::actor_addr& who) {
    if (followers_.erase(who) > 0
        && std::ranges::none_of(own_.names, [&](const auto& x) { return x.second.actor == who; }))
      return;
    if (who == member_->actor()) {
      ended_ = true;
      publish();
    } else if (std::erase_if(own_.names, [&](const auto& x) { return x.second.actor == who; })
               > 0) {
      tell_all();
    } else if (std::erase_if(links_, [&](const auto& x) { return x.second.peer == who; }) > 0) {
      tend_links();
      publish();
    }
  }

  void take_entry(const member_id& from, const caf::actor& peer, member_entry entry) {
    auto& each = links_[from];
    auto is_new = each.peer != peer;
    each.entry = std::make_shared<const member_entry>(std::move(entry));
    if (is_new) {
      each.peer = peer;
      each.last_in_view = now();
      monitor(peer);
      tell_as(this, peer, write_entry(self_, from, own_));
      tend_links();
    }
    publish();
  }

  /// The younger dials. If both did, CAF could close each connection as the other's duplicate.
  void tend_links() {
    if (quit_at_)
      return wake_at(*quit_at_);
    std::erase_if(next_dial_, [this](const auto& x) { return x.second <= now(); });
    auto is_busy = false;
    for (const auto& who : hosts_of(view_, "")) {
      if (who.id() == self_ || !carries(*view_.find(self_), port_tag))
        break;
      is_busy = is_busy || !links_.contains(who.id());
      if (!links_.contains(who.id()) && !next_dial_.contains(who.id())
          && dialing_.size() < max_dialers && dialing_.insert(who.id()).second)
        dial(system(), member_->address(), who, this);
    }
    auto expired = std::erase_if(links_, [&](const auto& x) {
      is_busy = is_busy || view_.find(x.first) == nullptr;
      return view_.find(x.first) == nullptr && now() - x.second.last_in_view > outsider_grace;
    });
    if (expired > 0)
      publish();
    if (is_busy)
      wake_at(now() + redial_gap);
  }

  void tell_all() {
    for (const auto& [id, each] : links_)
      tell_as(this, each.peer, write_entry(self_, id, own_));
    publish();
  }

  directory_ptr snapshot() const {
    directory latest{view_, self_, {}, ended_};
    for (const auto& [id, each] : links_)
      latest.entries[id] = each.entry;
    if (self_)
      latest.entries[self_] = std::make_shared<const member_entry>(own_);
    return std::make_shared<const directory>(std::move(latest));
  }

  void publish() {
    auto latest = snapshot();
    for (const auto& follower : followers_)
      if (auto actor = caf::actor_cast<caf::actor>(follower))
        tell(actor, latest);
  }

  std::optional<membership> member_;
  member_id self_;
  view view_;
  member_entry own_;
  std::map<member_id, link> links_;
  std::set<member_id> dialing_;
  std::map<member_id, instant> next_dial_;
  std::set<caf::actor_addr> followers_;
  std::optional<instant> quit_at_;
  bool ended_ = false;
};

} // namespace

caf::actor spawn_mesh(caf::actor_system& system, const membership& member) {
  return system.spawn<mesh>(member);
}

} // namespace rapid::detail
