#include "actors/platform/timer_queue.hpp"
#include <algorithm>
#include <array>
#include <boost/test/unit_test.hpp>
#include <poll.h>
#include <thread>

using namespace rapid;

namespace {

struct timers_fixture {
  using clock = std::chrono::steady_clock;

  void set(std::size_t owner, clock::time_point when) {
    timers.set(&fired.at(owner), when, [this, owner, when] {
      BOOST_CHECK(when <= clock::now());
      ++fired.at(owner);
      ++in_all;
    });
  }

  void run_until_fired(int count) {
    for (pollfd due{timers.descriptor(), POLLIN, 0}; in_all < count; timers.fire_due())
      BOOST_REQUIRE(poll(&due, 1, 60000) == 1);
  }

  detail::timer_queue timers;
  std::array<int, 2000> fired{};
  int in_all = 0;
};

} // namespace

BOOST_AUTO_TEST_SUITE(timers_test)

BOOST_FIXTURE_TEST_CASE(each_timer_fires_once_and_never_early, timers_fixture) {
  auto set_every_other = [&, start = clock::now()](int first) {
    for (int i = first; i < 2000; i += 2)
      set(i, start + i * std::chrono::microseconds{100});
  };
  const std::jthread one{set_every_other, 0};
  const std::jthread other{set_every_other, 1};
  run_until_fired(2000);
  BOOST_TEST(std::ranges::count(fired, 1) == 2000);
}

BOOST_FIXTURE_TEST_CASE(a_timer_does_not_wait_for_a_later_one, timers_fixture) {
  set(0, clock::now() + std::chrono::hours{1});
  set(1, clock::now());
  run_until_fired(1);
  BOOST_TEST(fired[1] == 1);
}

BOOST_FIXTURE_TEST_CASE(a_timer_that_is_replaced_or_cancelled_does_not_fire, timers_fixture) {
  set(0, clock::now());
  set(0, clock::now() + std::chrono::hours{1});
  set(1, clock::now());
  timers.cancel(&fired[1]);
  set(2, clock::now());
  run_until_fired(1);
  BOOST_CHECK(fired[2] == 1 && in_all == 1);
}

BOOST_AUTO_TEST_SUITE_END()
