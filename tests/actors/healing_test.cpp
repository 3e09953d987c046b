#include <boost/test/unit_test.hpp>

#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

bool await_no_quorum(cluster_fixture& c, std::size_t host) {
  return c.time.run_until([&] { return c[host].status.state == member_state::no_quorum; }, 30s);
}

} // namespace

BOOST_AUTO_TEST_SUITE(healing_test)

BOOST_AUTO_TEST_CASE(a_founder_restarted_with_no_seeds_ends_up_in_the_old_cluster) {
  for (std::size_t size : {3, 10, 40}) {
    for_seeds(5, [size](cluster_fixture& c) {
      c.form(size);
      auto lineage = c[0].view.lineage();
      c.crash({0});
      c.time.run_for(c.time.random().within(20s));
      c.start(0, {});
      BOOST_TEST(c.converge(hosts(0, size), 20s));
      BOOST_CHECK(c[0].view.lineage() == lineage);
    });
  }
}

BOOST_FIXTURE_TEST_CASE(the_younger_of_two_goes_over_to_its_restarted_founder, cluster_fixture) {
  disks[0] = std::make_shared<detail::simulated_disk>();
  form(2);
  crash({0});
  start(0, {});
  BOOST_TEST(converge({0, 1}, 30s));
}

BOOST_FIXTURE_TEST_CASE(remembered_peers_stand_in_for_seeds_that_are_gone, cluster_fixture) {
  disks[0] = std::make_shared<detail::simulated_disk>();
  disks[4] = std::make_shared<detail::simulated_disk>();
  form(5);
  crash({0, 4});
  start(4, {0});
  BOOST_TEST(converge(hosts(1, 5), 5s));
  start(0, {});
  BOOST_TEST(converge(hosts(0, 5), 5s));
  BOOST_TEST(total(counter::foundings) == 1U);
}

BOOST_FIXTURE_TEST_CASE(a_member_that_flips_and_flops_gets_back_in_at_most_four_times,
                        cluster_fixture) {
  form(20);
  protect(hosts(0, 17));
  std::set<member_id> stays;
  for (int period = 0; period < 30; ++period) {
    if (period % 2 == 0)
      network.add({.applies = links(hosts(0, 20), hosts(17, 20)), .loss = 1});
    else
      network.heal();
    time.run_for(20s);
  }
  for (auto host : hosts(17, 20)) {
    BOOST_TEST((*at(host).count)[counter::evictions] >= 2U);
    stays.clear();
    for (const auto& [at_epoch, seen] : check.views_of(at(0).view.lineage()))
      for (const auto& who : seen.members())
        if (who.address() == address_of(host))
          stays.insert(who.id());
    BOOST_TEST(stays.size() - 1 <= 4U);
  }
}

BOOST_AUTO_TEST_CASE(the_lossy_stay_out_until_their_links_are_mended) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    cluster_fixture c{seed};
    c.form(100);
    c.protect(hosts(0, 90));
    auto before = c.epoch();
    c.network.add({.applies = links(hosts(90, 100), hosts(0, 100)), .loss = 0.8});
    c.time.run_for(120s);
    BOOST_TEST(c.at(0).view.size() == 90U);
    BOOST_TEST(c.epoch() - before <= 2U);
    c.network.heal();
    BOOST_TEST(c.converge(hosts(0, 100), 10s));
  }
}

BOOST_AUTO_TEST_CASE(within_30_s_of_a_partitions_end_all_are_in_one_view) {
  for (std::size_t sides : {2, 3}) { // Of three, none has a quorum.
    for_seeds(3, [sides](cluster_fixture& c) {
      c.form(30);
      c.split(hosts(0, 10), hosts(10, 30));
      if (sides == 3)
        c.split(hosts(10, 20), hosts(20, 30));
      c.time.run_for(1min + c.time.random().within(1min));
      c.network.heal();
      BOOST_TEST(c.converge(hosts(0, 30), 30s));
      BOOST_TEST(c.check.lineages() == 1U);
    });
  }
}

BOOST_AUTO_TEST_CASE(a_reform_on_any_survivor_gathers_all_in_a_lineage_that_names_its_origin) {
  for_seeds(10, [](cluster_fixture& c) {
    c.form(20);
    const fork_point origin{c[0].view.lineage(), c.epoch()};
    auto chosen = c.time.random().between(12, 19);
    c.crash(hosts(0, 12));
    BOOST_REQUIRE(await_no_quorum(c, chosen));
    BOOST_TEST(c[chosen].status.detail.find("reform") != std::string::npos);
    c.reform(chosen);
    BOOST_REQUIRE(c.converge(hosts(12, 20), 15s));
    BOOST_CHECK(c[12].view.forked_from() == origin);
    BOOST_TEST(c.check.lineages() == 2U);
  });
}

BOOST_FIXTURE_TEST_CASE(a_reform_is_refused_with_a_quorum_and_before_any_view, cluster_fixture) {
  form(3);
  start(3, {9});
  int refused = 0;
  for (std::size_t host : {0, 3})
    reform(host, [&](const caf::error& error) { refused += error == errc::wrong_state ? 1 : 0; });
  time.run_for(1s);
  BOOST_TEST(refused == 2);
  BOOST_TEST(check.lineages() == 1U);
}

BOOST_AUTO_TEST_CASE(survivors_reform_by_timeout_and_merge_when_the_others_return) {
  for_seeds(10, [](cluster_fixture& c) {
    c.defaults.reform_after = 20s;
    c.form(12);
    auto lineage = c[0].view.lineage();
    c.split(hosts(0, 8), hosts(8, 12));
    c.time.run_for(20s);
    BOOST_TEST(c.total(counter::reforms) == 0U);
    BOOST_REQUIRE(c.converge(hosts(8, 12), 40s));
    BOOST_CHECK(c[8].view.forked_from()->lineage == lineage);
    c.time.run_for(2min);
    c.network.heal();
    BOOST_TEST(c.converge(hosts(0, 12), 30s));
    BOOST_CHECK(c[8].view.lineage() == lineage); // The smaller has dissolved.
  });
}

BOOST_AUTO_TEST_CASE(lineages_of_one_size_that_meet_all_at_once_end_as_one) {
  for_seeds(30, [](cluster_fixture& c) {
    c.defaults.reform_after = 5s;
    c.form(9);
    c.split(hosts(0, 3), hosts(3, 9));
    c.split(hosts(3, 6), hosts(6, 9));
    c.time.run_for(1min);
    for (std::size_t first : {0, 3, 6})
      BOOST_REQUIRE(c.converged(hosts(first, first + 3)));
    c.network.heal();
    BOOST_TEST(c.converge(hosts(0, 9), 30s));
  });
}

BOOST_FIXTURE_TEST_CASE(a_stranger_on_a_members_old_address_is_no_reason_to_merge,
                        cluster_fixture) {
  form(3);
  crash({2});
  start(2, {});
  time.run_for(5min);
  BOOST_TEST((converged({0, 1}) && converged({2})));
}

BOOST_AUTO_TEST_CASE(a_whole_cluster_that_is_suspended_and_resumed_evicts_nobody) {
  for (std::size_t size : {2, 5, 30}) {
    for_seeds(5, [size](cluster_fixture& c) {
      c.form(size);
      auto before = c.epoch();
      for (auto host : hosts(0, size)) {
        c.time.after(c.time.random().within(500ms), [&c, host] { c[host].process->pause(); });
        c.time.after(1h + c.time.random().within(500ms), [&c, host] { c[host].process->resume(); });
      }
      c.time.run_for(1h + 30s);
      BOOST_TEST((c.converged(hosts(0, size)) && c.epoch() == before));
    });
  }
}

BOOST_FIXTURE_TEST_CASE(the_wan_profile_is_quiet_at_round_trips_of_300_ms, cluster_fixture) {
  defaults.times = detail::wan_timing;
  auto all = hosts(0, 20);
  network.add({.applies = links(all, all), .loss = 0.01, .delay = 100ms, .jitter = 100ms});
  form(20);
  time.run_for(1h);
  BOOST_TEST(total(counter::alerts_raised) == 0U);
  split({19}, all);
  BOOST_TEST(changes_until(hosts(0, 19), 20s) == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
