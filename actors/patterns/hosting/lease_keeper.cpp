#include "actors/patterns/hosting/lease_keeper.hpp"

#include "actors/patterns/hosting/instance_host.hpp"
#include "actors/patterns/links/questioning_actor.hpp"
#include "consensus/leases/departures.hpp"
#include "consensus/leases/lease_renewal.hpp"

namespace rapid::detail {

namespace {

class lease_keeper final : public questioning_actor {
public:
  lease_keeper(caf::actor_config& config, link_pool_ptr links)
      : questioning_actor(config, std::move(links)),
        renewal_(make_environment(), shared().terms.stated.lease,
                 !shared().carrier->ignores_faults()),
        departures_(make_environment(), shared().terms) {}

  const char* name() const override { return "rapid.lease_keeper"; }

private:
  struct known_host {
    caf::actor actor;
    view_stamp settled{};
  };

  caf::behavior begin() override {
    wire_outlets();
    follow_the_directory();
    return {
        on_answers(),
        [this](const call_batch& batch) {
          take_questions(batch);
          flush_soon();
        },
        on_flush(),
        [this](const directory_ptr& latest) { follow_view(latest); },
        [this](const add_instance_host& request) { add_host(request.host); },
        [this](const host_settled& news) {
          hosts_.at(news.host).settled = news.at;
          flush_soon();
        },
        [this](const old_member_settled& news) {
          old_settled_[news.who] = std::max(old_settled_[news.who], news.epoch);
          tell_hosts(news);
          feed(departures_, news);
          flush_soon();
        },
        on_wake([this] {
          feed(renewal_, wake{});
          feed(departures_, wake{});
          flush_soon();
        }),
    };
  }

  void end() override {
    questioning_actor::end();
    hosts_.clear();
  }

  void wire_outlets() {
    wiring()
        .call<lease_renewed>([this](const lease_renewed& news) {
          tell_hosts(news);
          feed(departures_, news);
        })
        .call<confirmation_needed>(
            [this](const confirmation_needed& wish) { feed(renewal_, wish); })
        .call<lease_lost>([this](const lease_lost& news) { tell_hosts(news); })
        .call<departures_over>([this](const departures_over& news) { tell_hosts(over_ = news); });
  }

  void note_question(const member_asked& asked) override { feed(departures_, asked); }

  void note_answer(const member_answered& news) override {
    feed(renewal_, news);
    feed(departures_, news);
  }

  template <class Notice>
  void tell_hosts(const Notice& notice) {
    for (const auto& [id, each] : hosts_)
      tell(each.actor, notice);
  }

  void follow_view(const directory_ptr& latest) {
    auto former_self = own().self;
    if (!take_directory(latest))
      return;
    if (own().self != former_self)
      over_ = {};
    tell_hosts(latest);
    feed<lease_renewal, view_seen>(renewal_, own());
    feed<departures, view_seen>(departures_, own());
    // One may have spoken of this view before it was known here.
    for (const auto& [who, epoch] : old_settled_) {
      tell_hosts(old_member_settled{who, epoch});
      feed(departures_, old_member_settled{who, epoch});
    }
    std::erase_if(old_settled_,
                  [this](const auto& x) { return own().view.find(x.first) == nullptr; });
    has_old_member_ = has_old_member(own().view);
    flush_soon();
  }

  void add_host(const caf::actor& host) {
    hosts_[host.id()] = {host};
    tell(host, own_ptr());
    tell(host, over_);
    for (const auto& [who, epoch] : old_settled_)
      tell(host, old_member_settled{who, epoch});
    feed(renewal_, lease_needed{});
    flush_soon();
  }

  void flush() override {
    answering_actor::flush();
    if (!has_old_member_)
      return;
    view_stamp settled{own().incarnation, over_.epoch};
    for (const auto& [id, each] : hosts_)
      settled = std::min(settled, each.settled);
    if (settled > reported_) {
      reported_ = settled;
      shared().tell_keeper(own_settled{settled.incarnation, settled.epoch});
    }
  }

  lease_renewal renewal_;
  departures departures_;
  std::map<caf::actor_id, known_host> hosts_;
  departures_over over_;
  // For members of release 0.1.0.
  bool has_old_member_ = false;
  std::map<member_id, std::uint64_t> old_settled_;
  view_stamp reported_;
};

} // namespace

caf::actor spawn_lease_keeper(const link_pool_ptr& links) {
  return links->shared->system().spawn<lease_keeper>(links);
}

} // namespace rapid::detail
