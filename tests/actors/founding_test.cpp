#include <boost/test/unit_test.hpp>

#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

std::vector<address> addresses(const host_list& group) {
  std::vector<address> result;
  std::ranges::transform(group, std::back_inserter(result), address_of);
  return result;
}

struct named_seeds : cluster_fixture {
  named_seeds() { defaults.seeds = {{"seeds.test"}}; }

  void publish(const host_list& group) { network.set_records("seeds.test", addresses(group)); }
};

void expect_no_founding(cluster_fixture& c, std::size_t host, const std::string& reason) {
  auto before = c.total(counter::foundings);
  c.time.run_for(2min);
  BOOST_TEST(c.total(counter::foundings) == before);
  BOOST_TEST(c[host].status.detail.find(reason) != std::string::npos, c[host].status.detail);
}

} // namespace

BOOST_AUTO_TEST_SUITE(founding_test)

BOOST_AUTO_TEST_CASE(the_same_command_in_any_order_makes_exactly_one_cluster) {
  for (std::size_t size : {1, 2, 3, 4, 5, 9}) {
    for_seeds(40, [size](cluster_fixture& c) {
      auto& random = c.time.random();
      auto spread = random.pick(std::vector<duration>{1ms, 1s, 20s});
      c.network.add(
          {.applies = links(hosts(0, size), hosts(0, size)), .loss = 0.05, .jitter = 20ms});
      for (auto host : hosts(0, size)) {
        auto list = hosts(0, size);
        random.shuffle(list);
        c.time.after(random.within(spread), [&c, host, list] { c.start(host, list); });
      }
      c.time.run_for(spread);
      BOOST_TEST(c.converge(hosts(0, size), 15s));
      BOOST_TEST(c.total(counter::foundings) == 1U);
    });
  }
}

BOOST_FIXTURE_TEST_CASE(half_of_the_list_founds_nothing, cluster_fixture) {
  for (auto host : hosts(0, 2))
    start(host, hosts(0, 4));
  expect_no_founding(*this, 0, "2 of 4 seeds answer, and it takes 3");
  start(2, hosts(0, 4));
  BOOST_TEST(converge(hosts(0, 3), 10s));
}

BOOST_FIXTURE_TEST_CASE(processes_that_are_not_in_their_list_never_found, cluster_fixture) {
  start(0, {1});
  start(1, {0});
  expect_no_founding(*this, 0, "is in a cluster yet");
}

BOOST_FIXTURE_TEST_CASE(a_majority_does_not_found_while_one_of_them_reaches_a_cluster,
                        cluster_fixture) {
  form(1);
  split({0}, {1, 2});
  network.add({.applies = links({0}, {3}), .loss = 1, .only = wire::channel::stream});
  for (auto host : hosts(1, 4))
    start(host, hosts(0, 4));
  expect_no_founding(*this, 1, "a seed reaches a cluster");
}

BOOST_FIXTURE_TEST_CASE(a_lone_name_founds_nothing_without_expect, named_seeds) {
  publish(hosts(0, 3));
  for (auto host : hosts(0, 3))
    start(host, {});
  expect_no_founding(*this, 0, "set expect");
}

BOOST_FIXTURE_TEST_CASE(a_failed_or_partial_answer_founds_nothing, named_seeds) {
  defaults.expect = 3;
  for (auto host : hosts(0, 3))
    start(host, {});
  expect_no_founding(*this, 0, "does not resolve");
  publish({0});
  expect_no_founding(*this, 0, "1 of 3 seeds answer");
  publish(hosts(0, 3));
  BOOST_TEST(converge(hosts(0, 3), 5s));
  BOOST_TEST(total(counter::foundings) == 1U);
}

BOOST_FIXTURE_TEST_CASE(a_stop_and_start_of_everything_ends_in_one_view, cluster_fixture) {
  for (auto graceful : {true, false, true}) {
    for (auto host : hosts(0, 30)) {
      disks.try_emplace(host, std::make_shared<detail::simulated_disk>());
      start(host, hosts(0, 3));
    }
    BOOST_REQUIRE(converge(hosts(0, 30), 10s));
    graceful ? leave(running()) : crash(running());
    BOOST_REQUIRE(time.run_until([&] { return running().empty(); }, 3s));
  }
  BOOST_TEST(check.lineages() == 3U);
}

BOOST_AUTO_TEST_CASE(a_rolling_restart_keeps_the_lineage) {
  for (auto graceful : {true, false}) {
    for_seeds(3, [graceful](cluster_fixture& c) {
      for (auto host : hosts(0, 7))
        c.start(host, hosts(0, 3));
      for (auto host : hosts(0, 7)) {
        BOOST_REQUIRE(c.converge(hosts(0, 7), 10s));
        graceful ? c.leave({host}) : c.crash({host});
        BOOST_REQUIRE(c.time.run_until([&] { return !c[host].is_running(); }, 3s));
        c.start(host, hosts(0, 3));
      }
      BOOST_TEST(c.converge(hosts(0, 7), 10s));
      BOOST_TEST(c.check.lineages() == 1U);
    });
  }
}

BOOST_AUTO_TEST_CASE(ninety_seven_of_a_hundred_leave_at_once) {
  for_seeds(5, [](cluster_fixture& c) {
    c.form(100);
    for (auto host : hosts(0, 97))
      c.time.after(c.time.random().within(500ms), [&c, host] { c.leave({host}); });
    BOOST_TEST(c.changes_until(hosts(97, 100), 5s) <= 3U);
    BOOST_TEST(c.running() == hosts(97, 100));
  });
}

BOOST_AUTO_TEST_SUITE_END()
