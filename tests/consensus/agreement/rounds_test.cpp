#include "consensus/agreement/classic_round.hpp"
#include "consensus/agreement/fast_round.hpp"
#include "consensus/detection/proposal.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

proposal failures_of(const configuration& config, std::initializer_list<std::size_t> hosts) {
  proposal_parts parts;
  for (auto host : hosts)
    parts.failed.push_back(sample_member(host));
  return compose(config, parts);
}

/// Member 0 of five.
struct fast_voter : transcript<fast_round> {
  fast_voter() { start(position{config, 0, 0}); }
  auto votes_for(const change_ptr& change, std::uint8_t voters) const {
    return from(1, config, wire::votes{{{change->digest(), 0, {voters}}}});
  }
  configuration_ptr config = sample_configuration(5);
  proposal cut = failures_of(*config, {4});
};

/// Member 0 of three.
struct classic_voter : transcript<classic_round> {
  classic_voter() { start(position{config, 0, 0}); }
  /// The fast round cannot remove member 2, so this member coordinates.
  void coordinate() {
    BOOST_TEST(on(fast_round_status{cut, false, false}) == "close_round");
    BOOST_TEST(on(round_closed{}) == "persist; prepare to 1 2");
  }
  configuration_ptr config = sample_configuration(3);
  proposal cut = failures_of(*config, {2});
};

} // namespace

BOOST_AUTO_TEST_SUITE(rounds_test)

BOOST_FIXTURE_TEST_CASE(a_cut_gets_a_vote_and_four_of_five_decide, fast_voter) {
  BOOST_CHECK(on(cut_changed{cut}).starts_with("persist; fast_round_status; votes to"));
  BOOST_TEST(times_in(on(votes_for(cut.change, 0b00110)), "decided") == 0);
  BOOST_TEST(on(votes_for(cut.change, 0b01000)) == "persist; decided");
  BOOST_CHECK(told<decided>().made.change == cut.change);
}

BOOST_FIXTURE_TEST_CASE(a_second_cut_gets_no_second_vote, fast_voter) {
  on(cut_changed{cut});
  BOOST_TEST(on(cut_changed{failures_of(*config, {3})}) == "persist; fast_round_status");
  BOOST_TEST(wait(1s) == "");
  on(close_round{});
  BOOST_CHECK(told<round_closed>().vote == cut.change);
}

BOOST_FIXTURE_TEST_CASE(a_closed_round_gets_no_vote, fast_voter) {
  BOOST_TEST(on(close_round{}) == "round_closed; fast_round_status");
  BOOST_TEST(on(cut_changed{cut}) == "fast_round_status");
  BOOST_TEST(!told<fast_round_status>().voted);
}

BOOST_FIXTURE_TEST_CASE(failures_get_no_vote_if_they_are_too_many_or_the_voter_is_in_doubt,
                        fast_voter) {
  BOOST_TEST(on(cut_changed{failures_of(*config, {3, 4})}) == "fast_round_status");
  on(doubt_changed{true});
  BOOST_TEST(on(cut_changed{cut}) == "fast_round_status");
  BOOST_CHECK(on(doubt_changed{false}).starts_with("persist; fast_round_status; votes to"));
}

BOOST_FIXTURE_TEST_CASE(a_winner_is_not_decided_without_its_body, fast_voter) {
  BOOST_TEST(times_in(on(votes_for(cut.change, 0b11110)), "decided") == 0);
  BOOST_CHECK(on(cut_changed{cut}).ends_with("decided"));
}

BOOST_FIXTURE_TEST_CASE(a_promise_waits_until_the_fast_round_has_handed_its_vote_over,
                        classic_voter) {
  BOOST_TEST(on(from(1, config, prepare{{1, 1}, {}})) == "close_round");
  BOOST_TEST(on(round_closed{cut.change}) == "persist; promise to 1");
  BOOST_CHECK(sent<promise>().voted_for == cut.change->digest());
}

BOOST_FIXTURE_TEST_CASE(an_acceptor_refuses_what_is_below_its_promise, classic_voter) {
  on(from(2, config, prepare{{2, 2}, {}}));
  on(round_closed{});
  BOOST_TEST(on(from(1, config, accept{{1, 1}, cut.change})) == "persist; outbid to 1");
  BOOST_TEST(on(from(2, config, accept{{2, 2}, cut.change})) == "persist; accepted to 2");
  BOOST_CHECK(std::get<voting_record>(*persisted).vote == cut.change);
}

BOOST_FIXTURE_TEST_CASE(a_coordinator_decides_its_cut_with_a_quorum_that_sees_the_same,
                        classic_voter) {
  coordinate();
  BOOST_TEST(on(from(1, config, promise{{1, 0}, 1, {}, {}, nullptr, 0})) == "persist");
  BOOST_TEST(on(from(1, config, promise{{1, 0}, 1, {}, {}, nullptr, cut.failure_digest}))
             == "persist; accept to 1 2");
  BOOST_TEST(on(from(1, config, accepted{{1, 0}, 1})) == "persist; decided");
  BOOST_CHECK(told<decided>().made.change == cut.change);
}

BOOST_FIXTURE_TEST_CASE(a_coordinator_fetches_and_proposes_what_may_have_been_chosen,
                        classic_voter) {
  auto earlier = removal_of(1, removal_reason::left);
  on(from(1, config, prepare{{1, 1}, {}}));
  on(round_closed{});
  on(fast_round_status{cut, false, false});
  BOOST_TEST(next() == "persist; prepare to 1 2");
  promise answer{{2, 0}, 1, {1, 1}, earlier->digest(), nullptr, cut.failure_digest};
  BOOST_TEST(on(from(1, config, answer)) == "persist");
  BOOST_TEST(next() == "persist; prepare to 1 2");
  BOOST_CHECK(sent<prepare>().wanted == earlier->digest());
  answer.body = earlier;
  BOOST_TEST(on(from(1, config, answer)) == "persist; accept to 1 2");
  BOOST_CHECK(sent<accept>().change == earlier);
}

BOOST_FIXTURE_TEST_CASE(an_outbid_coordinator_comes_back_with_a_higher_ballot, classic_voter) {
  coordinate();
  BOOST_TEST(on(from(1, config, outbid{{5, 1}})) == "persist");
  BOOST_TEST(times_in(wait(4s), "prepare") == 0);
  BOOST_TEST(times_in(wait(4s), "prepare") > 0);
  BOOST_TEST(sent<prepare>().number.round == 6U);
}

BOOST_FIXTURE_TEST_CASE(a_restarted_server_uses_no_ballot_twice, classic_voter) {
  start(position{config, 0, 0}, voting_record{nullptr, {}, {7, 0}});
  BOOST_TEST(on(fast_round_status{cut, false, false}) == "persist; prepare to 1 2");
  BOOST_TEST(sent<prepare>().number.round == 8U);
}

BOOST_FIXTURE_TEST_CASE(a_request_that_no_member_could_send_is_dropped, classic_voter) {
  BOOST_TEST(on(from(1, config, prepare{{1, 3}, {}})) == "");
  BOOST_TEST(on(from(1, config, accept{{1, 1}, removal_of(9)})) == "");
}

BOOST_AUTO_TEST_CASE(coordinators_take_their_turn_in_waves_that_double) {
  const instant now{1h};
  auto wait_of = [&](member_index rank, bool winnable) {
    ballot_schedule schedule{{}, rank};
    schedule.update(true, winnable, rank, now);
    return (schedule.start_at().value() - now) / 500ms;
  };
  for (auto [rank, wave] : {std::pair{0U, 0}, {1U, 1}, {2U, 2}, {3U, 2}, {4U, 3}, {7U, 3}}) {
    BOOST_TEST(wait_of(rank, false) == wave);
    BOOST_TEST(wait_of(rank, true) == wave + 2);
  }
}

BOOST_AUTO_TEST_CASE(the_schedule_gives_way_to_a_higher_ballot_and_ends_with_its_cause) {
  const instant now{1h};
  ballot_schedule schedule{{}, 1};
  schedule.update(true, false, 0, now);
  schedule.give_way(3, now);
  BOOST_CHECK(schedule.start_at() == now + 3s);
  schedule.update(false, false, 0, now);
  BOOST_CHECK(!schedule.start_at());
}

BOOST_FIXTURE_TEST_CASE(a_leave_gets_a_vote_only_once_those_who_stay_have_answered, fast_voter) {
  auto leave = compose(*config, {{}, {}, {sample_member(4)}, {}});
  BOOST_TEST(on(cut_changed{leave}) == "check_stayers; fast_round_status");
  BOOST_TEST(on(stayers_answered{cut.change->digest()}) == "");
  BOOST_CHECK(on(stayers_answered{leave.change->digest()})
                  .starts_with("persist; fast_round_status; votes"));
}

BOOST_FIXTURE_TEST_CASE(a_coordinator_proposes_a_leave_only_with_a_quorum_of_the_next_configuration,
                        classic_voter) {
  cut = compose(*config, {{}, {}, {sample_member(0)}, {}});
  coordinate();
  BOOST_TEST(on(from(2, config, promise{{1, 0}, 2, {}, {}, nullptr, 0})) == "persist");
  BOOST_TEST(on(from(1, config, promise{{1, 0}, 1, {}, {}, nullptr, 0}))
             == "persist; accept to 1 2");
}

BOOST_FIXTURE_TEST_CASE(leavers_do_not_evict_the_only_member_that_would_stay, classic_voter) {
  BOOST_CHECK(
      compose(*config, {{sample_member(2)}, {}, {sample_member(0), sample_member(1)}, {}}).change
      == nullptr);
  BOOST_CHECK(compose(*config, {{sample_member(2)}, {}, {sample_member(0)}, {}}).change != nullptr);
}

BOOST_FIXTURE_TEST_CASE(a_vote_that_was_not_chosen_ends_in_an_empty_change, classic_voter) {
  BOOST_TEST(on(fast_round_status{proposal{nullptr, member_set{}}, true, false}) == "close_round");
  on(round_closed{cut.change});
  BOOST_TEST(on(from(1, config, promise{{1, 0}, 1, {}, {}, nullptr, 0}))
             == "persist; accept to 1 2");
  auto empty = sent<accept>().change;
  BOOST_CHECK(config->apply(*empty)->members() == config->members());
}

BOOST_FIXTURE_TEST_CASE(a_vote_whose_body_never_comes_binds_until_a_quorum_has_promised_without_it,
                        classic_voter) {
  coordinate();
  on(from(2, config, promise{{1, 0}, 2, {0, 1}, removal_of(1)->digest(), nullptr, 0}));
  BOOST_TEST(times_in(wait(1s), "accept") == 0);
  BOOST_TEST(on(from(1, config, promise{{1, 0}, 1, {}, {}, nullptr, cut.failure_digest}))
             == "persist; accept to 1 2");
  BOOST_CHECK(sent<accept>().change == cut.change);
}

BOOST_AUTO_TEST_SUITE_END()
