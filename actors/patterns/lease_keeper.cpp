#include "actors/patterns/lease_keeper.hpp"

#include "actors/io/outlets.hpp"
#include "actors/patterns/mesh.hpp"
#include "actors/runtime/dynamic_actor.hpp"

namespace rapid::detail {

namespace {

class lease_keeper final : public dynamic_actor {
public:
  lease_keeper(caf::actor_config& config, membership_actor member, caf::actor mesh, duration length)
      : dynamic_actor(config), member_(std::move(member)), mesh_(std::move(mesh)), length_(length),
        lease_(length) {}

  const char* name() const override { return "rapid.lease_keeper"; }

  void on_exit() override {
    for (const auto& host : std::exchange(hosts_, {}))
      tell_exit(host, caf::exit_reason::user_shutdown);
    tell(std::exchange(mesh_, nullptr), end_);
    member_ = nullptr;
    keep_alive_ = nullptr;
  }

protected:
  caf::behavior make_behavior() override {
    wire_outlets();
    // Only a graceful leave gives the instances time to finish.
    on_down(this, [this](const caf::actor_addr& who, const caf::error& reason) {
      reason || who != member_ ? quit() : feed(member_left{});
    });
    keep_alive_ = ctrl(); // CAF ends an actor that nobody has a handle to.
    monitor(member_);
    monitor(mesh_);
    tell(mesh_, follow_directory{this});
    return {
        [this](const directory_ptr& latest) {
          cluster_seen seen{latest->self, latest->view};
          for (const auto& [id, entry] : latest->entries)
            seen.settled[id] = entry->settled;
          feed(seen);
        },
        [this](const add_instance_host& request) {
          monitor(hosts_.emplace_back(request.host));
          feed(host_added{request.host.id()});
        },
        [this](const assignment_obeyed& news) { feed(news); },
        on_wake([this] { feed(wake{}); }),
    };
  }

private:
  void wire_outlets() {
    auto to_hosts = [this](const auto& notice) {
      for (const auto& host : hosts_)
        tell_as(this, host, notice);
    };
    outlets_.call<assignment>(to_hosts)
        .call<renewal>(to_hosts)
        .call<own_settled>([this](const own_settled& news) { tell(mesh_, news); })
        .call<confirmation_wanted>([this](auto) {
          ask(
              this, member_, length_, confirm_view{},
              [this](const view& confirmed) { feed(view_confirmed{confirmed.id()}); },
              [this](const caf::error&) { feed(view_confirmed{}); });
        })
        .call<lease_ended>([this](const lease_ended& end) {
          end_ = end;
          quit();
        });
  }

  /// A lease neither persists nor sends packets, so it has only these two kinds of effects.
  template <class Event>
  void feed(const Event& event) {
    auto todo = react(lease_, event, now());
    for (auto& each : todo.then) {
      if (auto* next = std::get_if<notify>(&each))
        outlets_.deliver(next->notice);
      else
        wake_at(std::get<set_timer>(each).due);
    }
  }

  membership_actor member_;
  caf::actor mesh_;
  caf::strong_actor_ptr keep_alive_;
  duration length_;
  lease lease_;
  outlets outlets_;
  std::vector<caf::actor> hosts_;
  lease_ended end_;
};

} // namespace

caf::actor spawn_lease_keeper(caf::actor_system& system, const membership& member,
                              const caf::actor& mesh, duration length) {
  return system.spawn<lease_keeper>(member.actor(), mesh, length);
}

} // namespace rapid::detail
