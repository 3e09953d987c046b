#include <caf/typed_event_based_actor.hpp>

#include "tests/actors/cluster_fixture.hpp"

#if CAF_MAJOR_VERSION >= 1
#include <caf/scheduled_actor/flow.hpp>
#endif

using namespace rapid;
using namespace rapid::test;

namespace {

struct groups_fixture : cluster_fixture {
  groups_fixture() { form(2); }

  const actor_group& views() const { return at(0).member->views(); }

  void grow_to(std::size_t size) {
    start(size - 1, {0});
    BOOST_REQUIRE(converge(hosts(0, size)));
  }

  auto note_size() {
    return [sizes = sizes](const view_change& change) {
      *sizes += std::to_string(change.view.size());
    };
  }

  std::shared_ptr<std::string> sizes = std::make_shared<std::string>();
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(groups_test, groups_fixture)

BOOST_AUTO_TEST_CASE(a_typed_actor_joins_in_a_line_and_may_leave) {
  auto actor = time.system().spawn([this](view_subscriber::pointer self) {
    views().join(self);
    views().join(self);
    return view_subscriber::behavior_type{note_size()};
  });
  time.settle();
  grow_to(3);
  views().leave(actor);
  grow_to(4);
  views().join(actor);
  time.settle();
  BOOST_TEST(*sizes == "234");
}

BOOST_AUTO_TEST_CASE(a_group_lets_go_of_an_actor_that_has_ended) {
  auto actor = time.system().spawn([this] { return caf::behavior{note_size()}; });
  views().join(actor);
  auto weak = actor.address();
  caf::anon_send_exit(std::exchange(actor, nullptr), caf::exit_reason::user_shutdown);
  time.settle();
  BOOST_TEST(!caf::actor_cast<caf::actor>(weak));
}

#if CAF_MAJOR_VERSION >= 1

BOOST_AUTO_TEST_CASE(views_are_a_flow_that_completes_when_the_member_leaves) {
  std::vector<caf::actor_addr> observers;
  for (std::size_t most : {100, 1})
    observers.push_back(time.system()
                            .spawn([this, most](caf::event_based_actor* self) {
                              views()
                                  .observe<view_change>(self)
                                  .take(most)
                                  .do_on_complete([sizes = sizes] { *sizes += "."; })
                                  .for_each(note_size());
                            })
                            .address()),
        time.settle();
  grow_to(3);
  leave({0});
  time.run_for(5s);
  BOOST_TEST(*sizes == "2.23.");
  for (const auto& each : observers)
    BOOST_TEST(!caf::actor_cast<caf::actor>(each));
}

BOOST_AUTO_TEST_CASE(a_typed_state_class_observes_through_its_pointer_view) {
  using handle = caf::typed_actor<caf::result<void>(int)>;
  time.system().spawn([this](handle::pointer self) -> handle::behavior_type {
    views().observe<view_change>(handle::pointer_view{self}).take(2).for_each(note_size());
    return {[](int) {}};
  });
  time.settle();
  grow_to(3);
  BOOST_TEST(*sizes == "23");
}

#else

BOOST_AUTO_TEST_CASE(it_is_still_a_caf_group_also_in_a_message) {
  time.system().spawn_in_group(views(), [this] { return caf::behavior{note_size()}; });
  auto joiner = time.system().spawn([this](caf::event_based_actor* self) {
    return caf::behavior{[self](const caf::group& which) { self->join(which); }, note_size()};
  });
  caf::anon_send(joiner, views());
  caf::anon_send(views(), 42);
  time.settle();
  grow_to(3);
  BOOST_TEST(*sizes == "2233");
}

#endif

BOOST_AUTO_TEST_SUITE_END()
