#include "messages/stored.hpp"
#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

void give_disks(cluster_fixture& c, const host_list& group) {
  for (auto host : group)
    c.disks[host] = std::make_shared<detail::simulated_disk>();
}

void expect_a_reform(cluster_fixture& c, const view& last) {
  BOOST_REQUIRE(c.converge(c.running(), 30s));
  BOOST_CHECK(c[c.running().front()].view.forked_from()
              == (fork_point{last.lineage(), last.epoch()}));
  BOOST_TEST(c.check.lineages() == 2U);
}

} // namespace

BOOST_AUTO_TEST_SUITE(returning_test)

BOOST_AUTO_TEST_CASE(a_majority_that_restarts_at_its_addresses_is_gathered_in_a_new_lineage) {
  for (auto [size, killed] : {std::pair{3U, 2U}, {9U, 5U}, {60U, 45U}}) {
    for_seeds(5, [size = size, killed = killed](cluster_fixture& c) {
      c.form(size);
      auto last = c[0].view;
      c.crash(hosts(size - killed, size));
      for (auto host : hosts(size - killed, size))
        c.start(host, {0});
      expect_a_reform(c, last);
    });
  }
}

BOOST_AUTO_TEST_CASE(most_seeds_restart_and_the_others_return_at_new_addresses) {
  for (auto [size, killed] : {std::pair{3U, 2U}, {9U, 6U}, {60U, 45U}}) {
    for_seeds(5, [size = size, killed = killed](cluster_fixture& c) {
      c.form_from_seeds(size, 3);
      auto last = c[0].view;
      c.crash(hosts(1, killed + 1));
      for (auto host : hosts(1, killed + 1))
        c.start(host < 3 ? host : host + 100, hosts(0, 3));
      expect_a_reform(c, last);
    });
  }
}

BOOST_FIXTURE_TEST_CASE(a_minority_that_is_cut_off_publishes_nothing_even_with_most_seeds,
                        cluster_fixture) {
  form_from_seeds(7, 3);
  auto before = epoch();
  split(hosts(0, 3), hosts(3, 7));
  time.run_for(20s);
  crash({2});
  start(2, hosts(0, 3));
  time.run_for(10min);
  BOOST_TEST((epoch(0) == before && epoch(1) == before && check.lineages() == 1));
}

BOOST_FIXTURE_TEST_CASE(evicted_processes_with_new_ids_are_no_evidence_of_a_restart,
                        cluster_fixture) {
  form_from_seeds(7, 3);
  split(hosts(0, 3), hosts(3, 7));
  BOOST_REQUIRE(converge(hosts(3, 7)));
  // Two seeds learn that they are out, and take new ids. The third hears of no later view.
  network.heal();
  split({0}, hosts(1, 7));
  filter<wire::join_request>([](auto...) { return false; });
  BOOST_REQUIRE(reaches(1, member_state::joining) && reaches(2, member_state::joining));
  network.heal();
  split(hosts(0, 3), hosts(3, 7));
  time.run_for(5min);
  BOOST_TEST(check.lineages() == 1U);
}

BOOST_AUTO_TEST_CASE(members_with_no_seeds_that_lose_power_together_end_in_one_lineage) {
  for (auto spread : {1ms, 3000ms, 20000ms}) {
    for_seeds(10, [spread](cluster_fixture& c) {
      give_disks(c, hosts(0, 3));
      c.form(3);
      c.crash(hosts(0, 3));
      for (auto host : hosts(0, 3))
        c.time.after(c.time.random().within(spread), [&c, host] { c.start(host, {}); });
      c.time.run_for(spread);
      BOOST_TEST(c.converge(hosts(0, 3), 15s));
      BOOST_TEST(c.check.lineages() == 2U);
    });
  }
}

BOOST_FIXTURE_TEST_CASE(those_that_founded_apart_after_a_power_loss_merge_when_they_meet,
                        cluster_fixture) {
  give_disks(*this, hosts(0, 4));
  form(4);
  crash(hosts(0, 4));
  split({0, 1}, {2, 3});
  for (auto host : hosts(0, 4))
    start(host, {});
  BOOST_REQUIRE(converge({0, 1}) && converge({2, 3}));
  time.run_for(5min);
  network.heal();
  BOOST_TEST(converge(hosts(0, 4), 30s));
}

BOOST_FIXTURE_TEST_CASE(a_member_that_missed_two_power_losses_finds_the_others, cluster_fixture) {
  give_disks(*this, hosts(0, 3));
  form(3);
  crash({2});
  for (int losses = 0; losses < 2; ++losses) {
    crash({0, 1});
    start(0, {});
    start(1, {});
    BOOST_REQUIRE(converge({0, 1}));
  }
  start(2, {});
  BOOST_TEST(converge(hosts(0, 3), 10s));
}

BOOST_FIXTURE_TEST_CASE(an_unrelated_cluster_on_a_remembered_address_is_left_alone,
                        cluster_fixture) {
  give_disks(*this, {0});
  form(2);
  crash({0, 1});
  start(1, {});
  start(0, {});
  time.run_for(5min);
  BOOST_TEST((converged({0}) && converged({1})));
}

BOOST_AUTO_TEST_CASE(an_evicted_member_whose_peers_were_all_replaced_rejoins_by_a_seed) {
  for_seeds(5, [](cluster_fixture& c) {
    c.form(3);
    c.crash({2});
    BOOST_REQUIRE(c.converge({0, 1}));
    c.start(2, {0, 9});
    BOOST_REQUIRE(c.converge({0, 1, 2}));
    c.split({2}, hosts(0, 10));
    c.start(8, {0});
    c.start(9, {0});
    BOOST_REQUIRE(c.converge({0, 1, 8, 9}));
    c.leave({0, 1});
    BOOST_REQUIRE(c.converge({8, 9}));
    c.time.run_for(30s);
    c.network.heal();
    BOOST_TEST(c.converge({2, 8, 9}, 15s));
  });
}

BOOST_AUTO_TEST_CASE(each_outage_costs_more_unbroken_health_but_never_two_minutes) {
  for_seeds(6, [](cluster_fixture& c) {
    c.defaults.tags = {{"k", std::string(c.time.random().chance(0.5) ? 2000 : 0, 'x')}};
    c.form(5);
    for (auto limit : {10s, 25s, 40s, 120s, 120s, 120s, 120s}) {
      c.split({4}, hosts(0, 4));
      BOOST_REQUIRE(c.converge(hosts(0, 4)));
      c.time.run_for(5s);
      c.network.heal();
      BOOST_REQUIRE(c.converge(hosts(0, 5), limit));
    }
  });
}

BOOST_FIXTURE_TEST_CASE(with_no_quorum_the_status_names_the_silent_and_stays_current,
                        cluster_fixture) {
  form(7);
  crash(hosts(3, 7));
  BOOST_REQUIRE(reaches(0, member_state::no_quorum));
  for (const auto* words : {"only 3 of 7", "127.1.0.3", "127.1.0.6", "rapid reform"})
    BOOST_TEST(says(0, words), at(0).status.detail);
  BOOST_TEST(!says(0, "127.1.0.2"));
  crash({2});
  BOOST_TEST(time.run_until([&] { return says(0, "only 2 of 7") && says(0, "127.1.0.2"); }, 10s));
}

BOOST_AUTO_TEST_CASE(heavy_loss_on_all_links_brings_no_advice_to_reform) {
  for (std::size_t size : {3, 5, 9}) {
    for_seeds(5, [size](cluster_fixture& c) {
      c.form(size);
      c.network.add({.applies = links(hosts(0, size), hosts(0, size)), .loss = 0.5});
      auto advises = [&](auto host) {
        return c[host].status.state == member_state::no_quorum && c.says(host, "reform");
      };
      BOOST_TEST(
          !c.time.run_until([&] { return std::ranges::any_of(hosts(0, size), advises); }, 2min),
          size << " members");
      BOOST_TEST(c.total(counter::packets_received) < c.total(counter::packets_sent) * 6 / 10);
    });
  }
}

BOOST_FIXTURE_TEST_CASE(the_option_turns_automatic_reforms_off, cluster_fixture) {
  defaults.auto_reform = false;
  form_from_seeds(3, 3);
  crash({1, 2});
  start(1, hosts(0, 3));
  start(2, hosts(0, 3));
  time.run_for(5min);
  BOOST_TEST((at(0).status.state == member_state::no_quorum && check.lineages() == 1));
}

BOOST_FIXTURE_TEST_CASE(a_seedless_founder_with_a_state_folder_lets_the_survivor_reform,
                        cluster_fixture) {
  give_disks(*this, {0});
  form(3);
  auto last = at(0).view;
  crash({0, 1});
  start(0, {});
  start(1, {0});
  expect_a_reform(*this, last);
}

BOOST_FIXTURE_TEST_CASE(peers_that_release_0_1_0_has_stored_are_joined_by_the_clusters_name,
                        cluster_fixture) {
  form(2);
  give_disks(*this, {2});
  disks[2]->files["peers"] =
      detail::stored::encode(detail::stored::peers{"default", {address_of(1)}});
  start(2, {});
  BOOST_REQUIRE(converge(hosts(0, 3), 5s));
  auto stored =
      std::get<detail::stored::peers>(detail::stored::decode_peers(disks[2]->files["peers"]));
  BOOST_TEST(stored.lineages == std::vector{at(0).view.lineage().high});
}

BOOST_AUTO_TEST_CASE(a_power_loss_in_the_middle_of_an_upgrade_ends_in_one_lineage) {
  for_seeds(10, [](cluster_fixture& c) {
    give_disks(c, {0, 1});
    c.form(2);
    c.crash({0, 1});
    c.disks[1]->files["peers"] =
        detail::stored::encode(detail::stored::peers{"default", {address_of(0)}});
    c.start(0, {});
    c.start(1, {});
    BOOST_TEST(c.converge({0, 1}, 10s));
  });
}

BOOST_AUTO_TEST_SUITE_END()
