// The application's monitors, on real threads.
#include <atomic>
#include <thread>

#include <boost/test/unit_test.hpp>

#include "rapid/join.hpp"
#include "tests/processes/application_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

BOOST_FIXTURE_TEST_SUITE(monitors_test, application_fixture)

BOOST_AUTO_TEST_CASE(the_window_stands_in_for_a_policy_that_hangs_and_the_system_outlasts_it) {
  form(2, {"--probe-interval", "300ms"});
  std::atomic<bool> released = false;
  std::atomic<bool> returned = false;
  std::jthread releaser;
  {
    auto hangs = [&](const probe_result&) {
      released.wait(false);
      returned = true;
      return false;
    };
    auto member = join(
        {.bind = address_of(2), .seeds = {address_of(0)}, .probe_interval = 300ms, .policy = hangs},
        [](const view_change&) {});
    await([&] { return all_see({0, 1}, 3); });
    at(1).signal(SIGSTOP);
    await([&] { return all_see({0}, 2); }); // That takes the reports of both others.
    releaser = std::jthread{[&] {
      std::this_thread::sleep_for(4s);
      released = true;
      released.notify_all();
    }};
  }
  BOOST_TEST(returned);
}

BOOST_AUTO_TEST_CASE(the_example_judges_by_a_policy_or_by_an_actor) {
  form(1);
  for (auto host : hosts(1, 3)) {
    run(host, {RAPID_BIN_DIR "/custom_monitor", "--rapid.bind=" + address_of(host),
               "--rapid.seeds=" + address_of(0), host == 1 ? "--actor" : "--rapid.name=policy"});
  }
  start(3, {0});
  await([&] { return all_see({0, 3}, 4); });
  at(3).signal(SIGSTOP);
  await([&] { return at(1).other_output().ends_with("size 4\nsize 3\n"); });
  for (auto host : hosts(1, 3))
    BOOST_TEST(!mentions(at(host).log(), "monitor"), at(host).log());
}

BOOST_AUTO_TEST_SUITE_END()
