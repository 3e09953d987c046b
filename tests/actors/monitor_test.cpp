#include <caf/event_based_actor.hpp>

#include "actors/runtime/custom_monitor.hpp"
#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

void expect_a_silent_member_to_go(cluster_fixture& c, std::size_t size) {
  c.protect({size - 1}, false);
  c.split({size - 1}, hosts(0, size));
  BOOST_TEST(c.changes_until(hosts(0, size - 1)) == 1U);
}

std::size_t members_in(const cluster_fixture& c) {
  return static_cast<std::size_t>(std::ranges::count_if(
      c.running(), [&](auto host) { return c[host].status.state == member_state::member; }));
}

} // namespace

namespace {

std::shared_ptr<const detail::custom_monitor> as_custom(monitor_function start) {
  return std::make_shared<detail::custom_monitor>(detail::custom_monitor{std::move(start)});
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(monitor_test, cluster_fixture)

BOOST_AUTO_TEST_CASE(a_policy_removes_a_member_that_answers_too_slowly) {
  defaults.policy = [slow = 0](const probe_result& probe) mutable {
    slow = probe.round_trip > 50ms ? slow + 1 : 0;
    return slow >= 3;
  };
  defaults.rejoin = false;
  form(12);
  network.add({.applies = links({11}, hosts(0, 12)), .delay = 80ms});
  BOOST_TEST(changes_until(hosts(0, 11)) == 1U);
  BOOST_TEST(total(counter::monitors_failed) == 0U);
}

BOOST_AUTO_TEST_CASE(a_policy_replaces_the_window) {
  defaults.policy = window_policy(20, 30);
  form(5);
  auto before = epoch();
  split({4}, hosts(0, 5));
  time.run_for(18s);
  BOOST_TEST(epoch() == before);
  BOOST_TEST(converge(hosts(0, 4), 5s));
}

BOOST_AUTO_TEST_CASE(an_actor_gives_its_verdict_whenever_it_likes_and_ends_with_its_edge) {
  auto alive = std::make_shared<int>();
  defaults.monitor = as_custom([alive](caf::event_based_actor* self, const monitored_edge& edge) {
    self->attach_functor([alive] { --*alive; });
    ++*alive;
    if (host_of(edge.subject.address()) == 4)
      self->delayed_send(edge.observer, 10s, verdict{true});
    return caf::behavior{};
  });
  defaults.rejoin = false;
  form(5);
  BOOST_TEST(*alive == 5 * 4);
  BOOST_TEST(changes_until(hosts(0, 4)) == 1U);
  BOOST_TEST(*alive == 4 * 3);
}

BOOST_AUTO_TEST_CASE(a_policy_that_condemns_everybody_removes_nobody) {
  auto verdicts = std::make_shared<int>();
  defaults.policy = [verdicts](const probe_result&) { return ++*verdicts > 0; };
  form(12);
  time.run_for(60s);
  BOOST_TEST(*verdicts >= 60 * 12 * 10);
  BOOST_TEST(changes_until(hosts(0, 12)) == 0U);
}

BOOST_AUTO_TEST_CASE(the_window_stands_in_for_a_policy_that_throws_until_it_is_tried_again) {
  auto calls = std::make_shared<int>();
  defaults.policy = [calls](const probe_result&) -> bool {
    throw std::runtime_error(std::to_string(++*calls));
  };
  form(5);
  expect_a_silent_member_to_go(*this, 5);
  auto before = *calls;
  time.run_for(60s);
  BOOST_TEST(*calls > before);
  BOOST_TEST(total(counter::monitors_failed) > 0U);
  BOOST_TEST(total(counter::actors_died) == 0U);
}

BOOST_AUTO_TEST_CASE(the_verdict_of_a_monitor_that_dies_goes_with_it) {
  defaults.monitor = as_custom([](caf::event_based_actor* self, const monitored_edge& edge) {
    self->send(edge.observer, verdict{host_of(edge.subject.address()) == 1});
    self->quit();
    return caf::behavior{};
  });
  form(5);
  BOOST_TEST(changes_until(hosts(0, 5)) == 0U);
  BOOST_TEST(total(counter::monitors_failed) >= 5 * 4U);
  expect_a_silent_member_to_go(*this, 5);
}

BOOST_AUTO_TEST_CASE(phi_finds_silence_sooner_on_a_quiet_link_than_on_a_lossy_one) {
  auto probes_until_faulty = [](int lost_one_in) {
    auto policy = phi_policy();
    for (int i = 1; i <= 100; ++i)
      policy({.answered = i % lost_one_in != 0, .interval = 1s});
    int probes = 1;
    while (!policy({.round_trip = 700ms, .interval = 1s}))
      ++probes;
    return probes;
  };
  BOOST_TEST(probes_until_faulty(1000) == 2);
  BOOST_TEST(probes_until_faulty(3) == 4);
  defaults.detector = phi_policy();
  form(12);
  expect_a_silent_member_to_go(*this, 12);
}

BOOST_AUTO_TEST_CASE(indirect_probes_bridge_broken_links_but_not_a_silent_member) {
  defaults.indirect_probes = 3;
  form(11);
  split({10}, {0, 1, 2});
  time.run_for(60s);
  BOOST_TEST(changes_until(hosts(0, 11)) == 0U);
  BOOST_TEST(total(counter::alerts_raised) == 0U);
  BOOST_TEST(total(counter::indirect_probes) > 0U);
  expect_a_silent_member_to_go(*this, 11);
}

BOOST_AUTO_TEST_CASE(a_sick_member_goes_as_failed_and_stays_out_until_it_is_well) {
  for_seeds(4, [](cluster_fixture& c) {
    if (c.time.random().chance(0.5))
      c.convene(3);
    c.form(3);
    c.set_health(2, false);
    BOOST_TEST(c.changes_until({0, 1}) == 1U);
    BOOST_CHECK(c[0].last_removed.at(0).reason == removal_reason::failed);
    c.time.run_for(60s);
    BOOST_TEST(c.converged({0, 1}));
    c.set_health(2, true);
    BOOST_TEST(c.converge({0, 1, 2}, 5s));
  });
}

BOOST_AUTO_TEST_CASE(a_process_that_starts_sick_waits) {
  form(2);
  defaults.well = false;
  start(2, {0});
  BOOST_TEST(changes_until({0, 1}) == 0U);
  set_health(2, true);
  BOOST_TEST(converge({0, 1, 2}, 5s));
}

BOOST_AUTO_TEST_CASE(a_process_that_falls_sick_while_it_joins_waits) {
  start(1, {0});
  time.run_for(2s);
  set_health(1, false);
  start(0, {});
  time.run_for(20s);
  BOOST_TEST(at(1).views == 0U);
  set_health(1, true);
  BOOST_TEST(converge({0, 1}, 5s));
}

BOOST_AUTO_TEST_CASE(the_sick_take_no_healthy_member_along) {
  form(11);
  split({8, 9, 10}, {0});
  BOOST_REQUIRE(time.run_until([&] { return total(counter::alerts_raised) >= 6; }, 20s));
  for (auto host : hosts(8, 11))
    set_health(host, false);
  protect(hosts(0, 8));
  BOOST_TEST(converge(hosts(0, 8)));
}

BOOST_AUTO_TEST_CASE(scaling_down_while_all_are_well_does_not_count_as_sickness) {
  form(10);
  set_health(9, false);
  BOOST_REQUIRE(converge(hosts(0, 9)));
  leave(hosts(5, 9));
  BOOST_REQUIRE(converge(hosts(0, 5)));
  set_health(4, false);
  BOOST_TEST(converge(hosts(0, 4)));
}

BOOST_AUTO_TEST_CASE(a_check_that_fails_everywhere_leaves_over_half_at_once_or_by_steps) {
  for (auto gap : {0ms, 100ms, 20000ms}) {
    for_seeds(4, [gap](cluster_fixture& c) {
      if (c.time.random().chance(0.5))
        c.convene(3);
      c.form(10);
      for (auto host : hosts(0, 10)) {
        c.set_health(host, false);
        c.time.run_for(gap);
      }
      c.time.run_for(60s);
      BOOST_TEST(members_in(c) >= 6U);
      BOOST_TEST((gap < 20s || members_in(c) == 6U));
      c.crash({9});
      BOOST_TEST(c.time.run_until([&] { return c[8].view.find(c[9].status.id) == nullptr; }, 5s));
      for (auto host : hosts(0, 9))
        c.set_health(host, true);
      BOOST_TEST(c.converge(hosts(0, 9)));
    });
  }
}

BOOST_AUTO_TEST_CASE(a_joiner_with_another_topology_or_mode_is_refused_with_both_named) {
  form(3);
  defaults.rules.topology = detail::topology_kind::zones;
  start(3, {0});
  defaults.rules = {.centralized = true};
  start(4, {0});
  BOOST_TEST(changes_until({0, 1, 2}) == 0U);
  for (const auto* part : {"topology=rings", "topology=zones"})
    BOOST_TEST(at(3).status.detail.find(part) != std::string::npos);
  for (const auto* part : {"ensemble=no", "ensemble=yes"})
    BOOST_TEST(at(4).status.detail.find(part) != std::string::npos);
}

BOOST_AUTO_TEST_SUITE_END()
