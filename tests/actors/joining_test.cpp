#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;
using detail::rings;

BOOST_AUTO_TEST_SUITE(joining_test)

BOOST_AUTO_TEST_CASE(ninety_nine_join_one_seed_in_at_most_five_changes) {
  for_seeds(5, [](cluster_fixture& c) {
    c.start(0, {});
    for (auto host : hosts(1, 100)) // Real processes take a moment to start.
      c.time.after(c.time.random().within(1500ms), [&c, host] { c.start(host, {0}); });
    c.time.run_for(1600ms);
    BOOST_REQUIRE(c.converge(hosts(0, 100)));
    BOOST_TEST(c.epoch() - 1 <= 5U);
  });
}

BOOST_AUTO_TEST_CASE(clusters_of_one_to_five_grow_and_shrink) {
  for (auto graceful : {true, false}) {
    for_seeds(10, [graceful](cluster_fixture& c) {
      c.form(1);
      for (std::size_t size = 2; size <= 5; ++size) {
        c.start(size - 1, {size - 2});
        BOOST_TEST(c.changes_until(hosts(0, size)) == 1U);
      }
      for (std::size_t size = 4; size >= 1; --size) {
        graceful ? c.leave({size}) : c.crash({size});
        BOOST_TEST(c.changes_until(hosts(0, size)) == 1U);
      }
    });
  }
}

BOOST_FIXTURE_TEST_CASE(a_graceful_leave_is_reported_as_left, cluster_fixture) {
  form(10);
  leave({4});
  BOOST_TEST(changes_until(without(hosts(0, 10), {4}), 1s) == 1U);
  BOOST_CHECK(at(0).last_removed.at(0).reason == removal_reason::left);
  BOOST_CHECK(at(4).status.state == member_state::left);
  BOOST_TEST(!at(4).is_running());
}

BOOST_FIXTURE_TEST_CASE(the_older_of_two_leaves_and_the_younger_goes_on, cluster_fixture) {
  form(2);
  leave({0});
  BOOST_TEST(changes_until({1}) == 1U);
}

BOOST_FIXTURE_TEST_CASE(when_all_leave_the_lineage_ends_and_nobody_hangs, cluster_fixture) {
  form(20);
  leave(hosts(0, 20));
  BOOST_TEST(time.run_until([&] { return running().empty(); }, 2s));
}

BOOST_AUTO_TEST_CASE(a_member_restarted_at_once_replaces_its_old_self) {
  for (std::size_t size : {2, 3, 5, 30}) {
    for_seeds(5, [size](cluster_fixture& c) {
      c.form(size);
      auto old = c[size - 1].status.id;
      c.crash({size - 1});
      c.start(size - 1, {0});
      BOOST_REQUIRE(c.converge(hosts(0, size), 3s));
      BOOST_CHECK(c[0].view.find(old) == nullptr);
      BOOST_CHECK(c[0].view.members().back().address() == address_of(size - 1));
    });
  }
}

BOOST_AUTO_TEST_CASE(ten_join_while_five_crash) {
  for_seeds(10, [](cluster_fixture& c) {
    c.form(30);
    for (auto host : hosts(30, 40))
      c.start(host, {0});
    c.time.run_for(c.time.random().within(200ms));
    c.crash(hosts(25, 30));
    BOOST_TEST(c.changes_until(c.running()) <= 3U);
  });
}

BOOST_FIXTURE_TEST_CASE(a_joiner_that_dies_half_way_expires_and_holds_nobody_up, cluster_fixture) {
  form(10);
  network.add({.applies = links({10}, hosts(5, 10)), .loss = 1}); // Only five can vouch.
  start(10, {0});
  time.run_for(1s);
  crash({10});
  start(11, {0});
  BOOST_TEST(changes_until(running(), 3s) == 1U);
  // Of eleven members, one is no longer the dead joiner's observer, and just lets it go.
  auto observers =
      rings{at(0).view.members(), 10}.observers(at(0).view.members(), at(10).status.id);
  auto vouching = std::ranges::count_if(
      observers, [&](auto i) { return host_of(at(0).view.members()[i].address()) < 5; });
  BOOST_TEST(total(counter::joiners_expired) == static_cast<std::uint64_t>(vouching));
}

BOOST_FIXTURE_TEST_CASE(after_the_seed_leaves_joins_go_on_through_any_member, cluster_fixture) {
  form(6);
  leave({0});
  BOOST_REQUIRE(converge(hosts(1, 6)));
  for (auto host : hosts(6, 11))
    start(host, {0, host - 5});
  BOOST_TEST(converge(hosts(1, 11), 5s));
}

BOOST_FIXTURE_TEST_CASE(a_joiner_with_no_seed_in_reach_says_why_and_keeps_trying, cluster_fixture) {
  start(1, {0});
  time.run_for(10min);
  BOOST_CHECK(at(1).status.state == member_state::joining);
  BOOST_TEST(at(1).status.detail.starts_with("no answer from 127.1.0.0:7946"));
  BOOST_TEST(at(1).views == 0U);
  start(0, {});
  BOOST_TEST(converge({0, 1}, 2s));
}

BOOST_AUTO_TEST_CASE(a_joiner_with_one_channel_blocked_stays_out_and_is_told_which) {
  for (auto blocked : {wire::channel::datagram, wire::channel::stream}) {
    cluster_fixture c;
    c.form(3);
    c.network.add({.applies = links(hosts(0, 3), {3}), .loss = 1, .only = blocked});
    c.start(3, {0});
    c.time.run_for(30s);
    BOOST_TEST(c.converged(hosts(0, 3)));
    const auto* expected =
        blocked == wire::channel::datagram ? "but UDP does not" : "but TCP does not";
    BOOST_TEST(c[3].status.detail.find(expected) != std::string::npos, c[3].status.detail);
  }
}

BOOST_FIXTURE_TEST_CASE(a_joiner_of_another_cluster_or_with_other_marks_stays_out,
                        cluster_fixture) {
  form(3);
  defaults.cluster = "other";
  start(3, {0});
  defaults = {.rules = {8, 7, 2}};
  start(4, {0});
  time.run_for(30s);
  BOOST_TEST(converged(hosts(0, 3)));
  BOOST_TEST(at(3).status.detail.ends_with("not named 'other'"));
  BOOST_TEST(at(4).status.detail.ends_with("K=10 H=9 L=3 topology=rings ensemble=no, and this "
                                           "process has K=8 H=7 L=2 topology=rings ensemble=no"));
}

BOOST_FIXTURE_TEST_CASE(a_joiner_removed_before_its_welcome_takes_a_new_id, cluster_fixture) {
  form(5);
  filter<wire::snapshot>([](auto...) { return false; });
  start(5, {0});
  BOOST_REQUIRE(time.run_until([&] { return at(0).view.size() == 6; }, 5s));
  auto first = at(5).status.id;
  split({5}, hosts(0, 5));
  BOOST_REQUIRE(converge(hosts(0, 5)));
  network.heal();
  network.set_tap(nullptr);
  BOOST_REQUIRE(converge(hosts(0, 6)));
  BOOST_CHECK(at(5).status.id != first);
}

BOOST_FIXTURE_TEST_CASE(tags_and_names_reach_everybody_and_change_in_one_batch, cluster_fixture) {
  defaults = {.name = "n", .tags = {{"role", "backend"}}};
  form(8);
  BOOST_TEST(at(7).view.members()[0].tags().at("role") == "backend");
  auto before = epoch();
  for (auto host : hosts(0, 8))
    set_tags(host, {{"role", "frontend"}});
  time.run_for(2s);
  BOOST_TEST(epoch(7) == before + 1);
  for (const auto& who : at(7).view.members())
    BOOST_CHECK(who.tags().at("role") == "frontend" && who.name() == "n");
}

BOOST_AUTO_TEST_SUITE_END()
