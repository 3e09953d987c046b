#include "actors/patterns/lease_keeper.hpp"

#include "actors/patterns/handover.hpp"
#include "actors/patterns/mesh.hpp"
#include "actors/patterns/pattern_actor.hpp"

namespace rapid::detail {

namespace {

class lease_keeper final : public pattern_actor {
public:
  lease_keeper(caf::actor_config& config, membership_actor member, caf::actor mesh,
               std::chrono::nanoseconds length)
      : pattern_actor(config), member_(std::move(member)), mesh_(std::move(mesh)), length_(length) {
  }

  const char* name() const override { return "rapid.lease_keeper"; }

  void on_exit() override {

    for (const auto& [instance_host, obeyed] : std::exchange(instance_hosts_, {}))
      caf::anon_send_exit(instance_host, caf::exit_reason::user_shutdown);
    caf::anon_send(std::exchange(mesh_, nullptr), wind_up{has_left_cleanly_});
    member_ = nullptr;
    keep_alive_ = nullptr;
  }

protected:
  caf::behavior make_behavior() override {
    // Only a graceful leave gives the instances time to finish.
    set_down_handler([this](const caf::down_msg& down) {
      if (down.reason || down.source != member_)
        return quit();
      ends_at_ = now() + length_;
      become_member(member_id{});
      advance();
    });
    keep_alive_ = ctrl(); // CAF ends an actor that nobody has a handle to.
    monitor(member_);
    monitor(mesh_);
    send(mesh_, follow_directory{this});
    return {
        [this](const directory_ptr& latest) {
          if (!ends_at_)
            follow(*latest);
          advance();
        },
        [this](const add_instance_host& request) {
          instance_hosts_[request.instance_host] = 0;
          monitor(request.instance_host);
          renew_at_ = now();
          issue(false);
          advance();
        },
        [this](const assignment_obeyed& news) {
          instance_hosts_[caf::actor_cast<caf::actor>(current_sender())] = news.number;
          advance();
        },
        on_alarm([this] { advance(); }),
    };
  }

private:
  void become_member(const member_id& id) {
    self_ = id;
    view_ = {};
    handover_ = {id, length_ + length_ / 10};
    stopped_for_ = reported_ = 0;
    issue(true);
  }

  void follow(const directory& latest) {
    if (latest.self != self_)
      become_member(latest.self);
    if (latest.view.epoch() > view_.epoch()) {
      view_ = latest.view;
      renew_at_ = now();
      issue(!handover_.add(view_));
    }
    for (const auto& [id, entry] : latest.entries)
      handover_.note_settled(id, entry->settled);
  }

  void issue(bool afresh) {
    const assignment latest{++issued_, self_, handover_.views(), handover_.has_clear_view(),
                            afresh};
    issued_as_ = {latest.views.size(), latest.may_start};
    for (const auto& [instance_host, obeyed] : instance_hosts_)
      send(instance_host, latest);
  }

  void advance() {
    if (auto next = handover_.review(now()))
      wake_at(*next);
    if (issued_as_ != std::pair{handover_.views().size(), handover_.has_clear_view()})
      issue(false);
    auto obeyed =
        std::ranges::all_of(instance_hosts_, [this](const auto& x) { return x.second == issued_; });
    if (ends_at_) {
      has_left_cleanly_ = obeyed;
      return obeyed || now() >= *ends_at_ ? quit() : wake_at(*ends_at_);
    }
    stopped_for_ = obeyed ? view_.epoch() : stopped_for_;
    if (auto settled = std::min(stopped_for_, handover_.accounted_for()); settled > reported_)
      send(mesh_, own_settled{self_, reported_ = settled});
    if (view_.epoch() > 0 && !renewing_ && (!instance_hosts_.empty() || !handover_.is_clear()))
      now() >= renew_at_ ? renew() : wake_at(renew_at_);
  }

  void renew() {
    renewing_ = true;
    renew_at_ = now() + length_ / 4;
    auto done = [this] {
      renewing_ = false;
      advance();
    };
    request(member_, length_, confirm_view{})
        .then(
            [this, done, asked_at = now()](const view& confirmed) {
              if (confirmed.id() == view_.id()) {
                handover_.note_confirmed(now());
                for (const auto& [instance_host, obeyed] : instance_hosts_)
                  send(instance_host, renewal{asked_at + length_});
              }
              done();
            },
            [done](const caf::error&) { done(); });
  }

  membership_actor member_;
  caf::actor mesh_;
  caf::strong_actor_ptr keep_alive_;

  std::chrono::nanoseconds length_;
  member_id self_;
  view view_;
  handover handover_{{}, {}};
  std::map<caf::actor, std::uint64_t>
      instance_hosts_; // With the last assignment that each has obeyed.
  std::uint64_t issued_ = 0;
  std::pair<std::size_t, bool> issued_as_;
  std::uint64_t stopped_for_ = 0;
  std::uint64_t reported_ = 0;
  time_point renew_at_;
  bool renewing_ = false;
  std::optional<time_point> ends_at_;
  bool has_left_cleanly_ = false;
};

} // namespace

caf::actor spawn_lease_keeper(caf::actor_system& system, const membership& member,
                              const caf::actor& mesh, std::chrono::nanoseconds length) {
  return system.spawn<lease_keeper>(member.actor(), mesh, length);
}

} // namespace rapid::detail
