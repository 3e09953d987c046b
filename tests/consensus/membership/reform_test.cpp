#include "consensus/membership/reform_check.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

/// Member 0 of five, of which 2, 3 and 4 have stayed silent.
struct survivor_of_five : transcript<reform_check> {
  void lose_quorum() {
    start(sample_member(0).id(), config);
    on(quorum_report{config->id(), false, 2, {2, 3, 4}, true});
  }

  /// Those hosts answer each round. Returns whether that warrants a reform within 20 rounds.
  bool reforms_with(std::initializer_list<std::size_t> hosts) {
    for (int round = 0; round < 20; ++round) {
      if (times_in(next(), "reform_warranted") > 0)
        return true;
      for (const auto& seed : options.seeds)
        on(resolution{to_string(seed), {*seed.literal()}, {}});
      for (auto host : hosts) {
        answer.nonce = sent<wire::seed_query>().nonce;
        answer.dialed = loopback(host);
        answer.id = {9, host};
        on(from(host, wire::header{}, answer));
      }
    }
    return false;
  }

  configuration_ptr config = sample_configuration(5);
  wire::seed_answer answer{0, {}, {}, {}, false, false, false, true};
};

} // namespace

BOOST_AUTO_TEST_SUITE(reform_test)

BOOST_FIXTURE_TEST_CASE(new_processes_must_have_replaced_a_quorum_for_good, survivor_of_five) {
  lose_quorum();
  BOOST_TEST(next() == "seed_query to 2; seed_query to 3; seed_query to 4");
  BOOST_TEST(!reforms_with({2, 3}));
  BOOST_TEST(reforms_with({4}));
}

BOOST_FIXTURE_TEST_CASE(processes_that_have_held_another_id_or_reach_a_quorum_are_no_evidence,
                        survivor_of_five) {
  lose_quorum();
  answer.is_new = false;
  BOOST_TEST(!reforms_with({2, 3, 4}));
  answer.is_new = answer.reaches_quorum = true;
  BOOST_TEST(!reforms_with({2, 3, 4}));
  answer.reaches_quorum = false;
  BOOST_TEST(reforms_with({2, 3, 4}));
}

BOOST_FIXTURE_TEST_CASE(a_majority_of_new_seeds_is_evidence_if_they_would_found, survivor_of_five) {
  for (std::size_t host : {0, 2, 3})
    options.seeds.push_back({loopback(host).host(), 7946});
  lose_quorum();
  BOOST_TEST(!reforms_with({2, 3}));
  answer.would_found = true;
  BOOST_TEST(!reforms_with({2}));
  BOOST_TEST(reforms_with({2, 3}));
}

BOOST_FIXTURE_TEST_CASE(a_sign_of_a_later_view_puts_a_reform_off_and_a_quorum_ends_it,
                        survivor_of_five) {
  lose_quorum();
  BOOST_TEST(reforms_with({2, 3, 4}));
  on(later_epoch_seen{loopback(1)});
  BOOST_TEST(times_in(wait(4900ms), "reform_warranted") == 0);
  on(quorum_report{config->id(), true, 3});
  BOOST_TEST(wait(1min) == "");
}

BOOST_FIXTURE_TEST_CASE(
    fresh_evidence_leaves_time_for_objections_however_long_the_quorum_has_been_lost,
    survivor_of_five) {
  lose_quorum();
  BOOST_TEST(!reforms_with({2, 3}));
  auto before = now;
  BOOST_TEST(reforms_with({4}));
  BOOST_CHECK(now - before >= 5s);
}

BOOST_AUTO_TEST_SUITE_END()
