#include "actors/patterns/hosting/lease_grantor.hpp"

#include "actors/patterns/links/questioning_actor.hpp"
#include "consensus/leases/lease_granting.hpp"

namespace rapid::detail {

namespace {

class lease_grantor final : public questioning_actor {
public:
  using questioning_actor::questioning_actor;

  const char* name() const override { return "rapid.lease_grantor"; }

private:
  caf::behavior begin() override {
    wiring().call<roll_call_wanted>([this](auto) {
      send_request(caf::actor_cast<caf::actor>(shared().member), caf::make_message(confirm_view{}));
    });
    follow_the_directory();
    return {
        [this](const call_batch& batch) {
          take_questions(batch);
          flush_soon();
        },
        on_flush(),
        [this](const reply& got) {
          const auto* error = error_in(got.content);
          feed(granting_, error != nullptr ? roll_called{{}, *error == errc::refused}
                                           : roll_called{got.content.get_as<view>(0)});
          flush_soon();
        },
        [this](const directory_ptr& latest) {
          if (take_directory(latest))
            feed<lease_granting, view_seen>(granting_, own());
          flush_soon();
        },
        on_wake([this] {
          feed(granting_, wake{});
          flush_soon();
        }),
    };
  }

  void note_question(const member_asked& asked) override { feed(granting_, asked); }

  lease_granting granting_{make_environment()};
};

} // namespace

caf::actor spawn_lease_grantor(const link_pool_ptr& links) {
  return links->shared->system().spawn<lease_grantor>(links);
}

} // namespace rapid::detail
