#include "actors/patterns/node/drainer.hpp"

#include "actors/membership/member_services.hpp"
#include "actors/patterns/hosting/instance_host.hpp"
#include "actors/patterns/links/port.hpp"
#include "actors/patterns/pattern_actor.hpp"
#include "consensus/leases/withdrawal.hpp"

namespace rapid::detail {

namespace {

class drainer final : public pattern_actor {
public:
  drainer(caf::actor_config& config, pattern_context_ptr own, caf::actor port)
      : pattern_actor(config, std::move(own)), port_(std::move(port)) {}

  const char* name() const override { return "rapid.drainer"; }

private:
  caf::behavior begin() override {
    stay_alive();
    wire_outlets();
    follow_the_directory();
    return {
        [this](const directory_ptr& latest) {
          own_ = latest;
          feed<withdrawal, view_seen>(steps_, *latest);
        },
        [this](drain) {
          drained_ = make_response_promise();
          feed(steps_, withdrawal_requested{});
          return caf::delegated<void>{};
        },
        [this](const reply& got) {
          if (awaited_.erase(got.request) > 0)
            check_step();
        },
        [this](const step_done& news) { feed(steps_, news); },
        on_wake([this] {
          if (auto before = std::exchange(progress_, progress()); step_ == 1 && before != progress_)
            feed(steps_, stopping_advanced{});
          feed(steps_, wake{});
        }),
    };
  }

  void end() override {
    if (drained_.pending())
      std::exchange(drained_, {}).deliver(caf::unit);
    port_ = nullptr;
    own_ = nullptr;
  }

  void wire_outlets() {
    wiring()
        .call<announce_leave>([this](auto) {
          tell(shared().member, add_tags{{{std::string{leaving_tag}, "1"}}});
        })
        .call<stop_instances>([this](auto) {
          shared().is_closed = true;
          progress_ = progress();
          begin_step(1);
          for (const auto& [entry, each] : *own_->offers)
            if (each.hosted)
              awaited_.insert(send_request(each.callee, caf::make_message(close_host{})));
          check_step();
        })
        .call<stop_serving>([this](auto) {
          shared().tell_keeper(own_settled{0, settled_for_good});
          shared().has_left_early = !awaited_.empty();
          begin_step(2);
          if (port_)
            awaited_.insert(send_request(port_, caf::make_message(close_sessions{})));
          check_step();
        })
        .call<withdrawn>([this](auto) { std::exchange(drained_, {}).deliver(caf::unit); });
  }

  std::uint64_t progress() const {
    return shared().counted(counter::states_given) + shared().counted(counter::states_saved);
  }

  void begin_step(int number) {
    step_ = number;
    awaited_.clear();
  }

  void check_step() {
    if (awaited_.empty())
      tell(caf::actor{this}, step_done{step_});
  }

  caf::actor port_;
  withdrawal steps_{make_environment(), shared().terms.stated.stop};
  directory_ptr own_ = shared().latest();
  int step_ = 0;
  std::uint64_t progress_ = 0;
  std::set<std::uint64_t> awaited_; // The requests of that step.
  caf::response_promise drained_;
};

} // namespace

caf::actor spawn_drainer(const pattern_context_ptr& shared, const caf::actor& port) {
  return shared->system().spawn<drainer>(shared, port);
}

} // namespace rapid::detail
