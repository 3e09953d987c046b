#include <caf/scheduled_actor.hpp>
#include <caf/send.hpp>

#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

/// Keeps all decisions from host 4, while tags change three times.
void miss_three_decisions(cluster_fixture& c) {
  c.form(5);
  c.network.set_tap([](const address& from, const address& to, const std::string& bytes) {
    auto body = std::get<wire::packet>(wire::decode(bytes)).body;
    auto is_probe =
        std::holds_alternative<wire::probe>(body) || std::holds_alternative<wire::ack>(body);
    return is_probe || (host_of(to) != 4 && host_of(from) != 4);
  });
  for (const auto* value : {"a", "b", "c"}) {
    auto before = c.epoch();
    c.set_tags(0, {{"k", value}});
    BOOST_REQUIRE(c.time.run_until([&] { return c.epoch() > before; }, 10s));
  }
  BOOST_REQUIRE(c.epoch(4) + 3 == c.epoch());
  c.network.set_tap(nullptr);
}

} // namespace

BOOST_AUTO_TEST_SUITE(failure_test)

BOOST_AUTO_TEST_CASE(ten_of_a_hundred_killed_make_one_change) {
  for_seeds(10, [](cluster_fixture& c) {
    c.form(100);
    c.crash(hosts(90, 100));
    BOOST_TEST(c.changes_until(hosts(0, 90), 1500ms) == 1U);
    BOOST_CHECK(c[0].last_removed.at(0).reason == removal_reason::failed);
    BOOST_TEST(c.total(counter::fallback_ballots) == 0U);
  });
}

BOOST_AUTO_TEST_CASE(ten_of_a_hundred_cut_off_make_one_change) {
  for_seeds(10, [](cluster_fixture& c) {
    c.form(100);
    c.split(hosts(90, 100), hosts(0, 100));
    BOOST_TEST(c.changes_until(hosts(0, 90), 6s) == 1U);
  });
}

BOOST_FIXTURE_TEST_CASE(the_younger_of_two_goes_silent_and_the_older_goes_on, cluster_fixture) {
  form(2);
  split({0}, {1});
  BOOST_TEST(changes_until({0}) == 1U);
  BOOST_CHECK(at(1).status.state == member_state::no_quorum);
  BOOST_TEST(at(1).view.size() == 2U);
}

BOOST_FIXTURE_TEST_CASE(an_observer_that_was_deaf_reports_a_crash_near_by, cluster_fixture) {
  form(3);
  split({0}, {1, 2});
  time.run_for(2500ms);
  network.heal();
  network.add({.applies = links({1}, {0}), .delay = 100ms});
  crash({2});
  BOOST_TEST(converge({0, 1}, 15s));
}

BOOST_FIXTURE_TEST_CASE(a_member_that_missed_three_decisions_sees_each_of_them, cluster_fixture) {
  miss_three_decisions(*this);
  auto views = at(4).views;
  BOOST_TEST(converge(hosts(0, 5), 3s));
  BOOST_TEST(at(4).views == views + 3);
}

BOOST_FIXTURE_TEST_CASE(a_member_that_missed_more_than_is_retained_gets_a_snapshot,
                        cluster_fixture) {
  defaults.history_length = 2;
  miss_three_decisions(*this);
  BOOST_TEST(converge(hosts(0, 5), 3s));
  BOOST_TEST(total(counter::snapshot_catch_ups) == 1U);
}

BOOST_AUTO_TEST_CASE(a_removed_member_is_told_so_even_beyond_the_retained_history) {
  for (std::size_t later_changes : {0, 3}) {
    cluster_fixture c;
    c.defaults = {.rejoin = false, .history_length = 1};
    c.form(5);
    c[4].process->pause();
    BOOST_REQUIRE(c.converge(hosts(0, 4)));
    for (std::size_t i = 0; i < later_changes; ++i) {
      c.set_tags(0, {{"k", std::to_string(i)}});
      c.time.run_for(3s);
    }
    c.split({4}, hosts(0, 4));
    c.time.run_for(1s);
    c.network.heal();
    c[4].process->resume();
    c.time.run_for(60s);
    BOOST_CHECK(c[4].status.state == member_state::evicted);
    BOOST_TEST(c.converged(hosts(0, 4)));
  }
}

BOOST_FIXTURE_TEST_CASE(a_member_whose_voting_actor_dies_rejoins_under_a_new_id, cluster_fixture) {
  form(5);
  auto old = at(4).status.id;
  caf::strong_actor_ptr voter;
  // Hidden actors are in no registry, but one with mail shows in the scheduler's queue. Host 4 is
  // the only one awake.
  for (auto host : hosts(0, 4))
    at(host).process->pause();
  time.watch_actors([&](caf::scheduled_actor& actor) {
    if (actor.name() == std::string_view{"rapid.vote_counter"})
      voter = actor.ctrl();
  });
  set_tags(4, {{"k", "v"}});
  time.run_for(150ms);
  time.watch_actors(nullptr);
  for (auto host : hosts(0, 4))
    at(host).process->resume();
  BOOST_REQUIRE(voter);
  caf::anon_send_exit(caf::actor_cast<caf::actor>(voter), caf::exit_reason::kill);
  time.run_for(100ms);
  BOOST_TEST(total(counter::evictions) == 1U);
  BOOST_REQUIRE(converge(hosts(0, 5), 10s));
  BOOST_CHECK(at(0).view.find(old) == nullptr);
}

BOOST_AUTO_TEST_CASE(idle_traffic_does_not_grow_with_the_cluster) {
  std::vector<double> rates;
  for (std::size_t size : {20, 200}) {
    cluster_fixture c;
    c.form(size);
    auto before = c.total(counter::bytes_sent);
    c.time.run_for(10s);
    rates.push_back(static_cast<double>(c.total(counter::bytes_sent) - before)
                    / static_cast<double>(size));
  }
  BOOST_TEST(rates[0] > 0);
  BOOST_TEST(rates[1] <= rates[0] * 1.01);
}

BOOST_AUTO_TEST_SUITE_END()
