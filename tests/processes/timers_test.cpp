#include <set>
#include <thread>

#include <boost/test/unit_test.hpp>
#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/scoped_actor.hpp>

#include "actors/runtime/timer_batcher.hpp"

namespace {

struct timers_fixture {
  using clock = std::chrono::steady_clock;

  /// Its message is the time at which it is due.
  void set(clock::time_point when) {
    timers.schedule(when, self->ctrl(), caf::make_message(when.time_since_epoch()));
  }

  clock::time_point next() {
    clock::time_point due;
    self->receive([&](caf::timespan since) { due += since; },
                  caf::after(std::chrono::seconds{60}) >> [] { BOOST_FAIL("a timer is lost"); });
    BOOST_CHECK(due <= clock::now());
    return due;
  }

  caf::actor_system_config config;
  caf::actor_system system{config};
  caf::scoped_actor self{system};
  rapid::detail::timer_batcher timers{system};
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(timers_test, timers_fixture)

BOOST_AUTO_TEST_CASE(each_timer_fires_once_and_never_early) {
  using namespace std::chrono_literals;
  constexpr int count = 2000;
  auto start = clock::now();
  auto set_every_other = [&](int first) {
    for (int i = first; i < count; i += 2)
      set(start + i * 100us);
  };
  const std::jthread other{set_every_other, 1};
  set_every_other(0);
  std::set<clock::time_point> fired;
  for (int i = 0; i < count; ++i)
    BOOST_CHECK(fired.insert(next()).second);
}

BOOST_AUTO_TEST_CASE(a_timer_does_not_wait_for_a_later_one) {
  auto now = clock::now();
  set(now + std::chrono::hours{1});
  set(now);
  BOOST_CHECK(next() == now);
}

BOOST_AUTO_TEST_SUITE_END()
