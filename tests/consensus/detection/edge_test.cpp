#include <boost/test/unit_test.hpp>

#include "consensus/detection/edge_prober.hpp"
#include "consensus/detection/observer_judgement.hpp"
#include "tests/samples.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

struct prober_fixture {
  instant now{1h};
  edge_prober prober{{}, now, 0xfffffff0}; // The nonces wrap round during a test.
  int sent = 0;

  /// The subject answers every `nth` packet at once, or none if that is 0.
  void run(duration span, int nth) {
    for (auto end = now + span; prober.next_step() < end;) {
      now = std::max(now, prober.next_step());
      if (auto nonce = prober.advance(now); nonce && (++sent, nth > 0 && sent % nth == 0))
        prober.answered(*nonce, now);
    }
  }

  bool faulty() { return prober.verdict().health().faulty; }
};

constexpr edge_health healthy{.answering = true};
constexpr edge_health failing{.faulty = true, .shaky = true, .silent = true};
constexpr edge_health dead{.faulty = true, .dead = true, .shaky = true, .silent = true};

/// How many subjects an observer with these edges accuses.
std::size_t accused(const std::vector<edge_health>& edges, bool alone_a_quorum = false,
                    std::optional<bool> roll_call = true) {
  observer_judgement judgement{{}};
  std::vector<member_id> ids;
  for (std::size_t i = 0; i < edges.size(); ++i)
    ids.push_back(sample_member(i).id());
  judgement.set_subjects(ids, alone_a_quorum);
  for (std::size_t i = 0; i < edges.size(); ++i)
    judgement.record(ids[i], edges[i]);
  if (roll_call)
    judgement.record_roll_call(*roll_call);
  judgement.review(instant{1h});
  return judgement.accused().size();
}

} // namespace

BOOST_AUTO_TEST_SUITE(edge_test)

BOOST_FIXTURE_TEST_CASE(the_fourth_failed_probe_makes_an_edge_faulty, prober_fixture) {
  run(3s, 0);
  BOOST_TEST(sent == 9);
  BOOST_TEST(!faulty());
  run(1100ms, 0);
  BOOST_TEST(faulty());
}

BOOST_FIXTURE_TEST_CASE(an_answer_to_the_third_try_is_no_failure, prober_fixture) {
  run(60s, 3);
  BOOST_TEST(!faulty());
}

BOOST_FIXTURE_TEST_CASE(first_try_answers_clear_an_edge_soon, prober_fixture) {
  run(5s, 0);
  run(2s, 1);
  BOOST_TEST(!faulty());
}

BOOST_FIXTURE_TEST_CASE(late_answers_clear_an_edge_only_after_a_whole_window, prober_fixture) {
  run(5s, 0);
  run(8s, 2);
  BOOST_TEST(faulty());
  run(4s, 2);
  BOOST_TEST(!faulty());
}

BOOST_FIXTURE_TEST_CASE(our_own_pauses_do_not_count_against_the_subject, prober_fixture) {
  for (int pause = 0; pause < 20; ++pause, now += 5s)
    prober.advance(now);
  BOOST_TEST(!prober.verdict().health().shaky);
}

BOOST_FIXTURE_TEST_CASE(an_old_answer_played_again_counts_for_nothing, prober_fixture) {
  auto old = prober.advance(now).value();
  prober.answered(old, now);
  for (int step = 0; step < 30; ++step) {
    now = prober.next_step();
    prober.advance(now);
    prober.answered(old, now);
  }
  BOOST_TEST(faulty());
}

BOOST_AUTO_TEST_CASE(an_observer_that_hears_nobody_accuses_nobody_unless_it_is_a_quorum) {
  BOOST_TEST(accused({dead, dead, dead}) == 0U);
  BOOST_TEST(accused({dead}) == 0U);
  BOOST_TEST(accused({dead}, true) == 1U);
}

BOOST_AUTO_TEST_CASE(an_observer_with_most_edges_failing_reports_only_the_dead) {
  BOOST_TEST(accused({healthy, healthy, failing, failing}) == 2U);
  BOOST_TEST(accused({healthy, dead, failing, failing}) == 1U);
}

BOOST_AUTO_TEST_CASE(an_observer_with_many_silent_edges_speaks_only_with_a_quorum_in_reach) {
  BOOST_TEST(accused({healthy, healthy, healthy, dead}, false, std::nullopt) == 1U);
  BOOST_TEST(accused({healthy, healthy, dead, dead}, false, std::nullopt) == 0U);
  BOOST_TEST(accused({healthy, healthy, dead, dead}, false, false) == 0U);
}

BOOST_AUTO_TEST_CASE(an_observer_with_two_edges_doubts_itself_long_after_one_looks_well) {
  observer_judgement judgement{{}};
  const std::vector ids{sample_member(0).id(), sample_member(1).id()};
  judgement.set_subjects(ids, false);
  judgement.record(ids[0], {.shaky = true, .answering = true});
  judgement.record(ids[1], failing);
  judgement.record_roll_call(true);
  judgement.review(instant{1h});
  judgement.record(ids[0], healthy);
  judgement.review(instant{1h + 29s});
  BOOST_TEST(judgement.accused().empty());
  judgement.review(instant{1h + 31s});
  BOOST_TEST(judgement.accused().size() == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
