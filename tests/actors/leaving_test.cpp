#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

bool goes_on_alone(cluster_fixture& c, std::size_t host, duration limit) {
  auto is_alone = [&] { return c.running() == host_list{host} && c.converged({host}); };
  auto in_time = c.time.run_until(is_alone, limit);
  c.time.run_for(30s);
  return in_time && is_alone() && c.check.lineages() == 1;
}

} // namespace

BOOST_AUTO_TEST_SUITE(leaving_test)

BOOST_AUTO_TEST_CASE(joiners_that_are_stopped_at_any_step_cost_no_quorum) {
  for (auto after = 0us; after < 300ms; after += after / 2 + 200us) {
    for_seeds(2, [after](cluster_fixture& c) {
      c.form(1);
      c.start(1, {0});
      c.start(2, {0});
      c.time.run_for(after);
      c.leave({1, 2});
      BOOST_TEST(goes_on_alone(c, 0, 3s), "stopped after " << after.count() << " us");
    });
  }
}

BOOST_FIXTURE_TEST_CASE(joiners_that_fall_sick_half_way_cost_no_quorum, cluster_fixture) {
  form(1);
  start(1, {0});
  start(2, {0});
  time.run_for(50ms);
  set_health(1, false);
  set_health(2, false);
  time.run_for(30s);
  BOOST_CHECK(at(0).status.state == member_state::member);
}

BOOST_FIXTURE_TEST_CASE(a_stopped_joiner_does_not_wait_for_a_cluster_that_is_absent_or_gone,
                        cluster_fixture) {
  form(1);
  start(1, {9});
  start(2, {0});
  time.run_for(50ms);
  crash({0});
  leave({1, 2});
  BOOST_TEST(time.run_until([&] { return running().empty(); }, 3s));
}

BOOST_AUTO_TEST_CASE(a_leave_waits_for_the_removal_of_a_silent_member) {
  for_seeds(20, [](cluster_fixture& c) {
    c.form(3);
    c.split({0}, {1, 2});
    c.time.run_for(1s);
    c.leave({1});
    BOOST_TEST(c.converge({2}, 15s));
  });
}

BOOST_AUTO_TEST_CASE(many_leave_a_large_cluster_of_which_nearly_half_is_silent) {
  for_seeds(5, [](cluster_fixture& c) {
    c.form(40);
    c.split(hosts(0, 19), hosts(19, 40));
    c.leave(hosts(19, 24));
    BOOST_TEST(c.converge(hosts(24, 40), 25s));
  });
}

BOOST_AUTO_TEST_CASE(leavers_wait_for_the_one_who_stays_however_it_is_cut_off) {
  for (auto outage : {5s, 15s}) {
    for (auto head_start : {-101ms, -100ms, 0ms, 1000ms}) {
      for_seeds(5, [=](cluster_fixture& c) {
        c.form(3);
        c.time.after(std::max(head_start, 0ms), [&c] { c.leave({0, 1}); });
        c.time.after(std::max(-head_start, 0ms), [&c] { c.split({2}, {0, 1}); });
        c.time.run_for(outage);
        c.network.heal();
        BOOST_TEST(goes_on_alone(c, 2, 15s));
      });
    }
  }
}

BOOST_FIXTURE_TEST_CASE(a_leaver_outwaits_a_partition_in_which_it_has_no_quorum, cluster_fixture) {
  form(3);
  for (auto host : hosts(0, 3))
    split({host}, without(hosts(0, 3), {host}));
  BOOST_REQUIRE(reaches(0, member_state::no_quorum));
  leave({0, 1});
  time.run_for(10s);
  network.heal();
  BOOST_TEST(goes_on_alone(*this, 2, 15s));
}

BOOST_AUTO_TEST_SUITE_END()
