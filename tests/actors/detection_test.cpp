#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

/// Does `fault` to one member of a calm cluster, in several sizes and both ways of probing.
template <class Fault>
void expect_to_survive(Fault fault) {
  for (std::size_t size : {2, 3, 5, 30}) {
    for_seeds(8, [&](cluster_fixture& c) {
      c.defaults.probes_quietly = c.time.random().chance(0.75);
      c.form(size);
      auto before = c.epoch();
      c.protect(c.running());
      fault(c, host_list{c.time.random().below(size)});
      c.time.run_for(20s);
      BOOST_TEST(c.converged(c.running()));
      BOOST_TEST(c.epoch() == before);
    });
  }
}

void impair_for(cluster_fixture& c, duration length, const link_fault& fault) {
  auto id = c.network.add(fault);
  c.time.run_for(length);
  c.network.remove(id);
}

void disturb_all_lifelines(cluster_fixture& c, std::optional<detail::lifeline_end> how) {
  c.network.lifelines()->disturb(links(c.running(), c.running()), how);
}

double idle_packets_a_second(cluster_fixture& c) {
  auto before = c.total(counter::packets_sent);
  c.time.run_for(100s);
  return static_cast<double>(c.total(counter::packets_sent) - before) / 100
         / static_cast<double>(c.running().size());
}

} // namespace

BOOST_AUTO_TEST_SUITE(detection_test)

BOOST_AUTO_TEST_CASE(two_and_a_half_seconds_of_drop_change_nothing) {
  expect_to_survive([](cluster_fixture& c, const host_list& one) {
    impair_for(c, 2500ms, {.applies = links(c.running(), one), .loss = 1});
  });
}

BOOST_AUTO_TEST_CASE(two_and_a_half_seconds_of_reject_change_nothing_even_if_lifelines_are_reset) {
  expect_to_survive([](cluster_fixture& c, const host_list& one) {
    disturb_all_lifelines(c, detail::lifeline_end::broken);
    impair_for(c, 2500ms, {.applies = links(c.running(), one), .refuse = true});
  });
}

BOOST_AUTO_TEST_CASE(a_proxy_that_closes_the_lifelines_of_a_paused_member_changes_nothing) {
  expect_to_survive([](cluster_fixture& c, const host_list& one) {
    c[one.front()].process->pause();
    disturb_all_lifelines(c, detail::lifeline_end::closed);
    c.time.run_for(2500ms);
    c[one.front()].process->resume();
  });
}

BOOST_AUTO_TEST_CASE(forged_icmp_on_a_long_link_changes_nothing) {
  expect_to_survive([](cluster_fixture& c, const host_list& one) {
    c.network.add({.applies = links(c.running(), c.running()), .delay = 40ms});
    for (int round = 0; round < 100; ++round, c.time.run_for(10ms))
      for (auto host : c.running())
        c[host].process->receive_refusal(address_of(one.front()));
  });
}

BOOST_AUTO_TEST_CASE(an_hour_of_thirty_percent_loss_on_every_link_changes_nothing) {
  // Three is the hardest size: two reports remove a member, and each observer has one other edge.
  const std::map<std::size_t, std::uint64_t> seeds_by_size{
      {2, 3}, {3, 30}, {4, 3}, {5, 3}, {20, 1}};
  for (const auto& [members, seeds] : seeds_by_size) {
    for_seeds(seeds, [size = members](cluster_fixture& c) {
      c.form(size);
      auto before = c.epoch();
      impair_for(c, 1h, {.applies = links(c.running(), c.running()), .loss = 0.3});
      BOOST_TEST(c.epoch() == before, size << " members");
      BOOST_TEST(c.converge(hosts(0, size)));
    });
  }
}

// The fast round needs every survivor here, also one whose subjects are mostly among the dead.
BOOST_AUTO_TEST_CASE(crashes_are_seen_with_no_icmp_and_after_lifelines_were_replaced) {
  for_seeds(40, [](cluster_fixture& c) {
    c.network.drops_icmp = true;
    c.form(21);
    disturb_all_lifelines(c, detail::lifeline_end::broken);
    c.time.run_for(11s);
    c.crash(hosts(16, 21));
    BOOST_TEST(c.changes_until(hosts(0, 16), 500ms) == 1U);
  });
}

BOOST_FIXTURE_TEST_CASE(a_crash_behind_a_forgotten_lifeline_is_found_as_silence, cluster_fixture) {
  form(21);
  disturb_all_lifelines(*this, std::nullopt);
  crash({20});
  BOOST_TEST(changes_until(hosts(0, 20), 4500ms) == 1U);
  BOOST_TEST(total(counter::crashes_seen) == 0U);
}

BOOST_AUTO_TEST_CASE(silences_that_begin_a_second_apart_make_one_change) {
  for_seeds(10, [](cluster_fixture& c) {
    c.form(40);
    c.split({39}, hosts(0, 40));
    c.time.run_for(1s);
    c.split({38}, hosts(0, 40));
    BOOST_TEST(c.changes_until(hosts(0, 38)) == 1U);
  });
}

BOOST_AUTO_TEST_CASE(a_quiet_member_sends_one_probe_and_one_answer_a_second_and_a_steady_one_ten) {
  for (auto is_quiet : {true, false}) {
    cluster_fixture c;
    c.defaults.probes_quietly = is_quiet;
    c.form(30);
    BOOST_TEST(std::abs(idle_packets_a_second(c) - (is_quiet ? 2 : 20)) < 0.1);
  }
}

BOOST_FIXTURE_TEST_CASE(quiet_returns_after_a_time_of_loss, cluster_fixture) {
  form(20);
  impair_for(*this, 30s, {.applies = links(running(), running()), .loss = 0.2});
  time.run_for(20s);
  BOOST_TEST(idle_packets_a_second(*this) < 2.1);
}

BOOST_AUTO_TEST_CASE(a_dead_collector_only_delays_a_change) {
  for_seeds(5, [](cluster_fixture& c) {
    c.form(30);
    auto collector = host_of(c[0].view.members()[c[0].view.id().low % 30].address());
    auto leaver = (collector + 1) % 30;
    c.split({collector}, hosts(0, 30));
    c.leave({leaver});
    BOOST_TEST(c.time.run_until([&] { return c[(collector + 2) % 30].view.size() == 29; }, 1s));
    BOOST_TEST(c.total(counter::fallback_ballots) == 0U);
  });
}

BOOST_FIXTURE_TEST_CASE(a_member_whose_answers_come_ever_later_is_removed_once_they_are_too_late,
                        cluster_fixture) {
  form(12);
  for (int step = 0; step < 9; ++step) {
    network.add({.applies = links({11}, hosts(0, 11)), .delay = 100ms});
    time.run_for(11s);
  }
  BOOST_TEST(at(0).view.size() == 11U);
}

BOOST_AUTO_TEST_SUITE_END()
