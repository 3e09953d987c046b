#include <boost/test/unit_test.hpp>
#include <caf/event_based_actor.hpp>
#include <future>
#include <latch>

#include "tests/processes/application_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

/// An application among three agents, with both of its workers blocked until `release`.
struct blocked_application : application_fixture {
  blocked_application() {
    form(3);
    spawn({.bind = address_of(3), .seeds = {address_of(0)}});
    await([&] { return all_see(hosts(0, 3), 4) && view_of(nodes[0]).size() == 4; });
    auto blocked = std::make_shared<std::latch>(2);
    auto until = release.get_future().share();
    for (int worker = 0; worker < 2; ++worker) {
      system.spawn([blocked, until] {
        blocked->count_down();
        until.wait();
      });
    }
    blocked->wait();
  }

  std::promise<void> release; // Its end releases the workers too.
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(busy_application_test, blocked_application)

BOOST_AUTO_TEST_CASE(blocking_all_workers_for_15_s_evicts_nobody) {
  auto before = view().epoch;
  BOOST_TEST(!wait([&] { return view().epoch != before; }, 15s));
  release.set_value();
  start(4, {3});
  await([&] { return all_see({0, 1, 2, 4}, 5); });
  BOOST_TEST(view().epoch == before + 1);
  BOOST_TEST(count(nodes[0], "alerts_raised") == 0U);
}

BOOST_AUTO_TEST_CASE(an_application_that_is_wedged_for_good_is_evicted) {
  await_view(hosts(0, 3));
  BOOST_TEST(view().removed.at(0).address == address_of(3));
  BOOST_TEST(view().removed.at(0).reason == "failed");
}

BOOST_AUTO_TEST_SUITE_END()
