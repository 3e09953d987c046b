// Faults that must change nothing, and partitions, of which only one side may go on.

#include <boost/test/unit_test.hpp>

#include "apps/sim/scenario.hpp"
#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

void expect_no_change(cluster_fixture& c, std::uint64_t epoch) {
  c.time.run_for(20s);
  BOOST_TEST(c.converged(c.running()));
  BOOST_TEST(c.epoch() == epoch);
}

host_list some_hosts(cluster_fixture& c, std::size_t count) {
  auto group = c.running();
  c.time.random().shuffle(group);
  group.resize(count);
  return group;
}

bool all_wait_without_quorum(const cluster_fixture& c, const host_list& group,
                             std::uint64_t epoch) {
  return std::ranges::all_of(group, [&](auto host) {
    return c.epoch(host) == epoch && c[host].status.state == member_state::no_quorum;
  });
}

} // namespace

BOOST_AUTO_TEST_SUITE(stability_test)

BOOST_AUTO_TEST_CASE(a_blackhole_between_one_pair_changes_nothing) {
  for (std::size_t nodes : {3, 4, 5, 10, 100}) {
    for (std::uint64_t seed = 1; seed <= (nodes < 100 ? 10 : 1); ++seed) {
      auto result = run_scenario({"blackhole", nodes, 1, seed});
      BOOST_TEST((result.converged && result.views == 0), nodes << " nodes, seed " << seed);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_pause_of_two_and_a_half_seconds_changes_nothing) {
  for (std::size_t size : {2, 3, 5, 30}) {
    for_seeds(20, [size](cluster_fixture& c) {
      c.form(size);
      auto before = c.epoch();
      auto process = c[some_hosts(c, 1).front()].process;
      process->pause();
      c.time.run_for(2500ms);
      process->resume();
      expect_no_change(c, before);
    });
  }
}

BOOST_AUTO_TEST_CASE(an_hour_of_ten_percent_loss_on_every_link_changes_nothing) {
  for (std::size_t size : {3, 20}) {
    cluster_fixture c;
    c.form(size);
    auto before = c.epoch();
    c.network.add({.applies = links(c.running(), c.running()), .loss = 0.1});
    c.time.run_for(1h);
    BOOST_TEST(c.total(counter::packets_received) < c.total(counter::packets_sent) * 95 / 100);
    expect_no_change(c, before);
  }
}

BOOST_FIXTURE_TEST_CASE(three_blips_that_are_hours_apart_do_not_add_up, cluster_fixture) {
  form(8); // Everybody observes everybody, and L is 3.
  auto before = epoch();
  for (auto observer : hosts(1, 4)) {
    split({observer}, {7});
    time.run_for(12s); // Long enough for the edge's turn, and then a close watch.
    network.heal();
    time.run_for(observer < 3 ? 2h : 0h);
    BOOST_TEST((*at(observer).count)[counter::alerts_raised] == 1U);
  }
  expect_no_change(*this, before);
}

BOOST_AUTO_TEST_CASE(of_sixty_and_forty_the_sixty_go_on_and_the_forty_say_that_they_cannot) {
  for_seeds(3, [](cluster_fixture& c) {
    c.form(100);
    auto before = c.epoch();
    auto minority = some_hosts(c, 40);
    auto majority = without(c.running(), minority);
    c.split(minority, majority);
    BOOST_TEST(c.changes_until(majority) <= 3U);
    BOOST_TEST(all_wait_without_quorum(c, minority, before));
  });
}

BOOST_AUTO_TEST_CASE(of_an_even_split_the_side_with_the_oldest_goes_on) {
  for (std::size_t size : {4, 10, 100}) {
    for_seeds(3, [size](cluster_fixture& c) {
      c.form(size);
      auto before = c.epoch();
      auto loser = some_hosts(c, size / 2);
      auto winner = without(c.running(), loser);
      if (winner.front() != 0)
        std::swap(winner, loser);
      c.split(winner, loser);
      BOOST_TEST(c.changes_until(winner) <= 3U);
      BOOST_TEST(all_wait_without_quorum(c, loser, before));
    });
  }
}

BOOST_AUTO_TEST_CASE(a_minority_that_speaks_but_cannot_hear_takes_nobody_along) {
  for (auto [size, deaf] : {std::pair{4U, 2U}, {9U, 4U}, {60U, 27U}}) {
    for_seeds(3, [size = size, deaf = deaf](cluster_fixture& c) {
      c.form(size);
      auto minority = hosts(1, deaf + 1);
      auto majority = without(c.running(), minority);
      c.network.add({.applies = links(majority, minority), .loss = 1});
      BOOST_TEST(c.changes_until(majority) <= 3U);
    });
  }
}

BOOST_AUTO_TEST_CASE(the_reports_of_dead_observers_cannot_block_a_change_for_ever) {
  for_seeds(10, [](cluster_fixture& c) {
    c.form(4);
    auto ids = c[0].view.members();
    auto youngest = host_of(ids[3].address());
    const host_list accusers{host_of(ids[1].address()), host_of(ids[2].address())};
    c.split(accusers, {youngest});
    c.time.run_until(
        [&] {
          return (*c[accusers[0]].count)[counter::alerts_raised] > 0
                 && (*c[accusers[1]].count)[counter::alerts_raised] > 0;
        },
        10s);
    for (auto host : accusers)
      BOOST_REQUIRE((*c[host].count)[counter::alerts_raised] == 1U);
    c.crash(accusers);
    c.network.heal();
    BOOST_TEST(c.converge({0, youngest}));
  });
}

BOOST_FIXTURE_TEST_CASE(an_alert_about_a_distant_member_is_withdrawn_too, cluster_fixture) {
  form(8);
  auto before = epoch();
  network.add({.applies = links({7}, hosts(0, 7)), .delay = 300ms});
  for (auto observer : hosts(1, 4)) {
    auto blip = network.add({.applies = links({observer}, {7}), .loss = 1});
    time.run_for(6s);
    network.remove(blip);
    time.run_for(1min);
    BOOST_TEST((*at(observer).count)[counter::alerts_raised] == 1U);
    BOOST_TEST((*at(observer).count)[counter::alerts_withdrawn] == 1U);
  }
  expect_no_change(*this, before);
}

BOOST_AUTO_TEST_CASE(a_split_that_heals_at_any_moment_removes_none_of_the_seventy) {
  for (int seconds = 3; seconds <= 10; ++seconds) {
    for_seeds(2, [seconds](cluster_fixture& c) {
      c.form(100);
      auto minority = some_hosts(c, 30);
      auto majority = without(c.running(), minority);
      c.protect(majority);
      c.split(minority, majority);
      c.time.run_for(seconds * 1s);
      c.network.heal();
      c.time.run_for(20s);
      BOOST_TEST(c.converge(hosts(0, 100), 10s), "healed after " << seconds << " s");
      BOOST_TEST(c.check.wrongly_removed() == 0U);
    });
  }
}

BOOST_AUTO_TEST_SUITE_END()
