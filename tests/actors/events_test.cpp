#include "apps/sim/broadcast_load.hpp"
#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

BOOST_AUTO_TEST_SUITE(events_test)

BOOST_AUTO_TEST_CASE(an_event_reaches_each_member_once_through_loss_and_view_changes) {
  for_seeds(10, [](cluster_fixture& cluster) {
    cluster.form(12);
    broadcast_load load{cluster};
    load.attach();
    cluster.network.add({.applies = [](const auto&...) { return true; }, .loss = 0.2});
    for (std::size_t i = 0; i < 30; ++i) {
      load.send_event_from(cluster.at(i % 5));
      if (i % 10 == 0)
        cluster.crash({11 - i / 10});
      cluster.time.run_for(100ms);
    }
    cluster.time.run_for(30s);
    for (std::size_t i = 0; i < 30; ++i)
      for (auto host : hosts(0, 9))
        BOOST_TEST(load[i].reached.contains(&cluster.at(host)));
  });
}

BOOST_AUTO_TEST_CASE(an_event_outlives_its_sender_once_another_member_has_it) {
  for_seeds(5, [](cluster_fixture& cluster) {
    cluster.form(8);
    broadcast_load load{cluster};
    load.attach();
    cluster.filter<wire::broadcast>([](auto from, auto to, auto&) { return from != 3 || to == 6; });
    const auto& event = load[load.send_event_from(cluster.at(3))];
    BOOST_REQUIRE(cluster.time.run_until([&] { return event.error.has_value(); }, 1s));
    BOOST_TEST(event.reached.size() == 2U);
    cluster.crash({3});
    cluster.time.run_for(10s);
    BOOST_TEST(event.reached.size() == 8U);
  });
}

BOOST_AUTO_TEST_CASE(a_filter_keeps_an_event_from_those_without_the_tag) {
  cluster_fixture cluster;
  cluster.form(4);
  cluster.set_tags(1, {{"role", "db"}});
  cluster.set_tags(2, {{"role", "db-proxy"}});
  broadcast_load load{cluster};
  load.attach();
  cluster.time.run_for(5s);
  const auto& event = load[load.send_event_from(cluster.at(0), {"role=db"})];
  cluster.time.run_for(5s);
  BOOST_TEST((event.reached == std::set<const node*>{&cluster.at(1)}));
}

BOOST_AUTO_TEST_CASE(a_query_ends_early_and_names_exactly_those_that_did_not_answer) {
  cluster_fixture cluster;
  cluster.form(6);
  broadcast_load load{cluster};
  load.attach();
  const auto& whole = load[load.send_query_from(cluster.at(0), 1min)];
  cluster.time.run_for(100ms);
  BOOST_REQUIRE(whole.result);
  BOOST_TEST(whole.result->answers.size() == 6U);
  cluster.crash({4});
  const auto& partial = load[load.send_query_from(cluster.at(0), 1min)];
  cluster.time.run_for(10s);
  BOOST_REQUIRE(partial.result);
  BOOST_REQUIRE(partial.result->unanswered.size() == 1U);
  BOOST_TEST(host_of(partial.result->unanswered[0].member.address()) == 4U);
}

BOOST_AUTO_TEST_CASE(a_flood_is_refused_in_part_and_does_not_delay_a_view_change) {
  auto time_to_remove = [](std::size_t events) {
    cluster_fixture cluster;
    cluster.form(20);
    broadcast_load load{cluster};
    load.attach();
    for (std::size_t i = 0; i < events; ++i)
      load.send_event_from(cluster.at(0));
    auto start = cluster.time.now();
    cluster.crash({19});
    BOOST_REQUIRE(cluster.converge(hosts(0, 19)));
    std::size_t refused = 0;
    for (std::size_t i = 0; i < events; ++i)
      refused += load[i].error.value_or(caf::error{}) == errc::overflow ? 1 : 0;
    BOOST_TEST((refused > 0) == (events > 0));
    return cluster.time.now() - start;
  };
  BOOST_TEST((time_to_remove(1500) <= time_to_remove(0) + 100ms));
}

BOOST_AUTO_TEST_SUITE_END()
