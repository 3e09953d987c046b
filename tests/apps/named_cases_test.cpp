// The paper's experiments and their harder relatives, each with the outcome that we promise.

#include <boost/test/unit_test.hpp>

#include "apps/sim/scenario.hpp"
#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

void expect_only_the_faulty_to_go(const scenario& plan, std::uint64_t most_changes) {
  BOOST_TEST_CONTEXT("rapid-sim run " << plan.name << " --nodes " << plan.nodes << " --faulty "
                                      << plan.faulty << " --seed " << plan.seed
                                      << (plan.steady ? " --probing steady" : "")) {
    auto result = run_scenario(plan);
    BOOST_TEST(result.violations.empty());
    BOOST_TEST(result.converged);
    BOOST_TEST(result.wrongly_removed == 0U);
    BOOST_TEST(result.views >= 1U);
    BOOST_TEST(result.views <= most_changes);
  }
}

void run_the_papers_faults(std::size_t nodes, std::size_t faulty, std::uint64_t seeds) {
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    for (auto steady : {false, true})
      for (const std::string name : {"crash", "flip-flop", "loss"})
        expect_only_the_faulty_to_go(
            {.name = name, .nodes = nodes, .faulty = faulty, .seed = seed, .steady = steady},
            name == "loss" ? 2 : 1);
  }
}

} // namespace

BOOST_AUTO_TEST_SUITE(named_cases_test)

BOOST_AUTO_TEST_CASE(exactly_the_faulty_ten_of_a_thousand_go) {
  run_the_papers_faults(1000, 10, 1);
}

BOOST_AUTO_TEST_CASE(exactly_the_faulty_ten_of_a_hundred_go) {
  run_the_papers_faults(100, 10, 5);
}

BOOST_AUTO_TEST_CASE(exactly_the_faulty_go_from_the_smallest_clusters) {
  run_the_papers_faults(3, 1, 50);
  run_the_papers_faults(5, 1, 50);
  run_the_papers_faults(5, 2, 50);
}

BOOST_AUTO_TEST_CASE(exactly_the_faulty_go_with_an_ensemble_too) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    expect_only_the_faulty_to_go({"silence", 100, 10, seed, false, 3}, 1);
    expect_only_the_faulty_to_go({"flip-flop", 100, 10, seed, false, 3}, 1);
    expect_only_the_faulty_to_go({"loss", 100, 10, seed, false, 3}, 2);
  }
}

BOOST_AUTO_TEST_CASE(one_racks_switch_evicts_members_elsewhere_on_the_rings_but_not_by_zones) {
  auto on_rings = run_scenario({.name = "rack", .nodes = 100, .faulty = 20});
  BOOST_TEST(on_rings.wrongly_removed > 0U);
  BOOST_TEST(on_rings.views > 0U);
  for (std::uint64_t seed = 1; seed <= 3; ++seed)
    BOOST_TEST(
        run_scenario({.name = "rack", .nodes = 100, .faulty = 20, .seed = seed, .zones = true})
            .views
        == 0U);
}

BOOST_AUTO_TEST_CASE(a_bootstrap_that_starts_its_members_in_turn_is_timed_from_the_first) {
  for (const std::size_t servers : {0, 3}) {
    auto result =
        run_scenario({.name = "bootstrap", .nodes = 20, .ensemble = servers, .launch = 5s});
    BOOST_TEST(result.violations.empty());
    BOOST_TEST(result.converged);
    BOOST_TEST(result.seconds > 5);
    BOOST_TEST(result.views > 2U);
  }
}

BOOST_AUTO_TEST_CASE(nearly_half_go_silent_and_are_out_within_three_changes) {
  for (std::uint64_t seed = 1; seed <= 5; ++seed)
    expect_only_the_faulty_to_go({"silence", 100, 49, seed}, 3);
  expect_only_the_faulty_to_go({"silence", 1000, 400, 1}, 3);
}

BOOST_AUTO_TEST_CASE(a_join_every_200_ms_delays_a_removal_by_at_most_2_s) {
  auto time_to_remove = [](cluster_fixture& c, std::size_t host) {
    auto id = c[host].status.id;
    auto start = c.time.now();
    c.split({host}, hosts(0, 1000));
    BOOST_REQUIRE(c.time.run_until([&] { return c[0].view.find(id) == nullptr; }, 30s));
    c.crash({host});
    return c.time.now() - start;
  };
  cluster_fixture c;
  c.form(30);
  auto undisturbed = time_to_remove(c, 1);
  // Each joiner leaves after ten seconds, which keeps the run short and adds to the churn.
  for (auto host : hosts(30, 930)) {
    auto when = static_cast<int>(host - 30) * 200ms;
    c.time.after(when, [&c, host] { c.start(host, {0}); });
    c.time.after(when + 10s, [&c, host] { c.leave({host}); });
  }
  for (auto host : hosts(2, 12)) {
    c.time.run_for(10s + c.time.random().within(2s));
    auto delay = time_to_remove(c, host) - undisturbed;
    BOOST_TEST_MESSAGE("delayed by " << delay / 1ms << " ms");
    BOOST_TEST(delay / 1ms <= 2000);
  }
}

BOOST_AUTO_TEST_SUITE_END()
