#include "apps/sim/soak.hpp"

#include <boost/test/unit_test.hpp>

#include "apps/sim/scenario.hpp"

using namespace rapid::sim;

BOOST_AUTO_TEST_SUITE(soak_test)

BOOST_AUTO_TEST_CASE(the_same_seed_gives_the_same_trace_and_another_seed_another) {
  std::set<std::uint64_t> traces;
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    auto trace = soak(seed).trace_hash;
    BOOST_TEST(soak(seed).trace_hash == trace, "seed " << seed);
    traces.insert(trace);
  }
  BOOST_TEST(traces.size() >= 25U); // A lone member sends nothing, whatever the seed.
}

BOOST_AUTO_TEST_CASE(every_scenario_replays_exactly) {
  for (const auto& name : scenario_names()) {
    const scenario plan{.name = name,
                        .nodes = 20,
                        .faulty = default_faulty(name, 20),
                        .seed = 7,
                        .zones = name == "rack"};
    auto result = run_scenario(plan);
    BOOST_TEST(result.converged, name);
    BOOST_TEST(run_scenario(plan).trace_hash == result.trace_hash, name);
  }
}

BOOST_AUTO_TEST_SUITE_END()
