#include "consensus/agreement/catch_up.hpp"
#include "consensus/agreement/decision_spreading.hpp"
#include "consensus/agreement/leave_check.hpp"
#include "consensus/agreement/quorum_check.hpp"
#include "consensus/agreement/view_confirmation.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

template <class Machine>
struct one_of_three : transcript<Machine> {
  installed first = jump_to(sample_configuration(3));
  installed second = step_from(first, removal_of(2));
  configuration_ptr config = first.config;
  member_id self = sample_member(0).id();
};
using checker_of_three = one_of_three<quorum_check>;
using confirmer_of_three = one_of_three<view_confirmation>;
using leave_checker_of_three = one_of_three<leave_check>;
using fetcher_of_three = one_of_three<catch_up>;
using spreader_of_three = one_of_three<decision_spreading>;

/// Member 1 leaves, and the voter `me` asks.
check_stayers leave_of_one(const configuration_ptr& config, member_index me) {
  const position place{config, me, me};
  return {place, compose(*config, {{}, {}, {sample_member(1)}, {}})};
}

} // namespace

BOOST_AUTO_TEST_SUITE(following_test)

BOOST_FIXTURE_TEST_CASE(the_roll_is_called_only_for_a_cause, checker_of_three) {
  start(position{config, 0, 0});
  on(need_changed{true});
  BOOST_TEST(wait(1min) == "overdue_changed");
  BOOST_TEST(times_in(on(reach_changed{.misses_some = true}), "probe") == 2);
  BOOST_TEST(on(ack_from(1, config)) == "quorum_report");
  BOOST_TEST(told<quorum_report>().reachable);
}

BOOST_FIXTURE_TEST_CASE(the_quorum_is_lost_after_two_calls_and_back_after_one, checker_of_three) {
  start(position{config, 0, 0});
  on(reach_changed{.cut_off = true});
  BOOST_TEST(times_in(wait(5900ms), "quorum_changed") == 0);
  BOOST_TEST(times_in(wait(100ms), "quorum_report; quorum_changed") == 1);
  BOOST_TEST(told<quorum_changed>().latest.present == 1U);
  next();
  BOOST_TEST(on(ack_from(1, second.config)) == "");
  BOOST_TEST(on(ack_from(1, config)) == "quorum_report; quorum_changed");
}

BOOST_FIXTURE_TEST_CASE(a_call_during_which_the_caller_was_paused_proves_nothing,
                        checker_of_three) {
  start(position{config, 0, 0});
  on(reach_changed{.cut_off = true});
  wait(2500ms);
  now += 1min;
  BOOST_TEST(times_in(wait(2900ms), "quorum_report") == 0);
  BOOST_TEST(times_in(wait(100ms), "quorum_report") == 1);
}

BOOST_FIXTURE_TEST_CASE(a_request_that_comes_during_a_confirmation_waits_for_the_next,
                        confirmer_of_three) {
  start();
  on(first);
  BOOST_TEST(times_in(on(confirmation_requested{}), "probe") == 3);
  BOOST_TEST(on(confirmation_requested{}) == "");
  BOOST_TEST(on(ack_from(0, config)) == "");
  BOOST_CHECK(on(ack_from(1, config)).starts_with("confirmation_ended; probe"));
  BOOST_TEST(told<confirmation_ended>().requests == 1U);
  BOOST_CHECK(told<confirmation_ended>().confirmed == config);
}

BOOST_FIXTURE_TEST_CASE(a_voter_in_another_epoch_confirms_nothing, confirmer_of_three) {
  start();
  on(first);
  on(confirmation_requested{});
  on(ack_from(0, config));
  BOOST_TEST(on(ack_from(1, second.config)) == "");
  BOOST_CHECK(wait(1s).ends_with("confirmation_ended"));
  BOOST_CHECK(told<confirmation_ended>().confirmed == nullptr);
}

BOOST_FIXTURE_TEST_CASE(a_voter_that_has_voted_confirms_nothing, confirmer_of_three) {
  start();
  on(first);
  on(confirmation_requested{});
  on(ack_from(0, config));
  auto answer = ack_from(1, config).body();
  answer.has_voted = true;
  BOOST_TEST(on(from(1, config, answer)) == "");
  BOOST_CHECK(wait(1s).ends_with("confirmation_ended"));
  BOOST_CHECK(told<confirmation_ended>().confirmed == nullptr);
  BOOST_TEST(told<confirmation_ended>().is_changing);
}

BOOST_FIXTURE_TEST_CASE(a_sign_of_a_later_epoch_starts_one_fetch, fetcher_of_three) {
  start(self);
  on(first);
  BOOST_TEST(on(later_epoch_seen{loopback(1)}) == "fetch to 1");
  BOOST_TEST(on(later_epoch_seen{loopback(2)}) == "");
  BOOST_TEST(on(from(1, second.config, wire::decisions{{{config->id(), removal_of(2)}}}))
             == "decided");
}

BOOST_FIXTURE_TEST_CASE(only_a_later_epoch_can_evict_and_only_this_id, fetcher_of_three) {
  start(self);
  on(first);
  BOOST_TEST(on(from(1, config, wire::evicted{self})) == "");
  BOOST_TEST(on(from(1, second.config, wire::evicted{sample_member(2).id()})) == "");
  BOOST_TEST(on(from(1, second.config, wire::evicted{self})) == "eviction_learned");
}

BOOST_FIXTURE_TEST_CASE(a_decision_goes_to_the_peers_and_the_removed_and_whoever_asks,
                        spreader_of_three) {
  start(self);
  BOOST_TEST(on(first) == "");
  BOOST_CHECK(on(second).starts_with("decisions to 1 2"));
  BOOST_TEST(on(from(2, config, wire::fetch{sample_member(2).id()})) == "decisions to 2");
  BOOST_TEST(on(from(1, second.config, wire::fetch{sample_member(1).id()})) == "");
}

BOOST_FIXTURE_TEST_CASE(without_history_a_member_gets_a_snapshot_and_a_removed_one_is_told,
                        spreader_of_three) {
  start(self);
  on(jump_to(second.config));
  BOOST_TEST(on(from(1, config, wire::fetch{sample_member(1).id()})) == "snapshot to 1");
  BOOST_TEST(on(from(2, config, wire::fetch{sample_member(2).id()})) == "evicted to 2");
}

BOOST_FIXTURE_TEST_CASE(the_check_of_a_leave_asks_those_who_stay, leave_checker_of_three) {
  start();
  BOOST_TEST(on(leave_of_one(config, 2)) == "probe 0");
  BOOST_TEST(wait(200ms) == "probe 0");
  BOOST_TEST(on(ack_from(0, config)) == "stayers_answered");
}

BOOST_FIXTURE_TEST_CASE(in_a_large_cluster_it_asks_a_few_and_then_a_sample,
                        leave_checker_of_three) {
  config = sample_configuration(1000);
  start();
  BOOST_TEST(times_in(on(leave_of_one(config, 1)), "probe") == 4);
  auto rest = wait(1min);
  BOOST_TEST((times_in(rest, "probe") == 32 && times_in(rest, "stayers_answered") == 0));
}

BOOST_FIXTURE_TEST_CASE(fetches_that_bring_nothing_show_that_the_process_is_behind,
                        fetcher_of_three) {
  start(self);
  on(first);
  auto hear_of_more_for = [this](duration length) {
    std::string text;
    for (auto end = now + length; now < end; wait(100ms))
      text += on(later_epoch_seen{loopback(1)});
    return times_in(text, "lag_changed");
  };
  BOOST_TEST(hear_of_more_for(5s) == 0);
  BOOST_TEST(hear_of_more_for(5s) == 1);
  BOOST_TEST(wait(8s) == "lag_changed");
  BOOST_CHECK(!told<lag_changed>().ahead);
}

BOOST_AUTO_TEST_CASE(a_repeated_request_waits_ever_longer_and_large_answers_share_a_budget) {
  answer_pace pace{{}};
  instant now{1h};
  int repeats = 0;
  for (auto gap : {125ms, 250ms, 500ms, 1000ms, 2000ms, 2000ms}) {
    BOOST_CHECK(pace.admit(loopback(1), 5, 0, now) == repeats++);
    BOOST_CHECK(!pace.admit(loopback(1), 4, 0, now + gap - 1ms));
    now += gap;
  }
  std::size_t answered = 0;
  for (std::size_t peer = 2; peer < 100; ++peer)
    answered += pace.admit(loopback(peer), 1, answer_pace::bytes_a_second / 4, now) ? 1 : 0;
  BOOST_TEST(answered == 5U);
}

BOOST_AUTO_TEST_SUITE_END()
