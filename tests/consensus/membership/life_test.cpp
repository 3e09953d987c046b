#include "consensus/membership/leaving.hpp"
#include "consensus/membership/member_life.hpp"
#include "consensus/membership/merging.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

/// Host 0, which has founded a cluster that hosts 1 and 2 have joined.
struct founder_of_three : transcript<member_life> {
  founder_of_three() {
    BOOST_TEST(start(std::make_shared<configuration_pool>(), std::vector<address>{})
               == "begin_incarnation; status joining; install_configuration; own_requests; status "
                  "member; publish_view");
    BOOST_TEST(decide(make_change({sample_member(1), sample_member(2)}))
               == "install_configuration; own_requests; publish_view");
    self = told<status>().id;
  }
  std::string decide(const change_ptr& change) {
    return on(decided{{machine->config()->id(), change}});
  }
  std::string quorum(bool reachable) {
    return on(quorum_changed{{machine->config()->id(), reachable, 1}});
  }
  member_id self;
};

configuration_ptr lineage_of_three(std::uint64_t lineage, std::uint32_t weight) {
  auto data = sample_configuration(3)->data();
  data.lineage = {lineage, lineage};
  data.weight = weight;
  return configuration::restore(data);
}

/// Member 0 of three, whose seed is host 9 of another lineage.
struct seeker_of_nine : transcript<merging> {
  seeker_of_nine() {
    options.seeds = {{loopback(9).host(), 7946}};
    start(sample_member(0).id(), search_plan{});
    on(installed{config});
    BOOST_TEST(next() == "resolve");
    BOOST_TEST(on(resolution{"", {loopback(1), loopback(9)}, {}}) == "seed_query to 9");
  }
  std::string answer() {
    return on(
        from(9, wire::header{},
             wire::seed_answer{sent<wire::seed_query>().nonce, loopback(9), sample_member(9).id(),
                               wire::lineage_summary{{2, 2}, 5, true}}));
  }
  configuration_ptr config = lineage_of_three(1, 3);
};

using leaver_transcript = transcript<leaving>;

} // namespace

BOOST_AUTO_TEST_SUITE(life_test)

BOOST_FIXTURE_TEST_CASE(a_decision_is_installed_only_where_it_was_made_and_if_it_makes_sense,
                        founder_of_three) {
  BOOST_TEST(on(decided{{{7, 7}, removal_of(1)}}) == "");
  BOOST_TEST(decide(removal_of(9)) == "");
  BOOST_TEST(decide(removal_of(1)) == "install_configuration; own_requests; publish_view");
}

BOOST_FIXTURE_TEST_CASE(an_evicted_member_publishes_nothing_and_rejoins_under_a_new_id,
                        founder_of_three) {
  BOOST_TEST(decide(make_change({}, {{self}}))
             == "install_configuration; end_incarnation; status evicted");
  BOOST_TEST(wait(1s) == "begin_incarnation; status joining; join_task");
  auto task = told<join_task>();
  BOOST_CHECK(task.self.id() != self && task.returning && !task.may_found);
}

BOOST_FIXTURE_TEST_CASE(the_way_to_another_lineage_outlasts_a_spent_id_and_a_sickness,
                        founder_of_three) {
  const merge_target other{{9, 9}, loopback(9)};
  quorum(false);
  on(better_lineage_found{machine->config()->id(), other});
  on(id_spent{told<join_task>().self.id()});
  BOOST_CHECK(told<join_task>().towards == other);
  on(own_requests{.tags = {}, .sick = true});
  on(join_abandoned{told<join_task>().self.id()});
  BOOST_CHECK(on(own_requests{}).ends_with("join_task"));
  BOOST_CHECK(told<join_task>().towards == other);
}

BOOST_FIXTURE_TEST_CASE(a_leaver_stays_until_it_is_removed_and_has_handed_over, founder_of_three) {
  BOOST_TEST(on(leave_requested{}) == "own_requests");
  BOOST_TEST(decide(make_change({}, {{self, removal_reason::left}}))
             == "install_configuration; start_handover");
  BOOST_TEST(on(departed{}) == "status left; life_ended");
  BOOST_TEST(told<status>().detail == "");
}

BOOST_FIXTURE_TEST_CASE(a_leaver_gives_up_at_its_deadline_and_says_so, founder_of_three) {
  on(leave_requested{});
  BOOST_TEST(wait(24s) == "");
  BOOST_TEST(wait(1s) == "status left; life_ended");
  BOOST_TEST(times_in(told<status>().detail, "not confirmed") == 1);
}

BOOST_FIXTURE_TEST_CASE(a_reform_takes_a_lost_quorum_and_names_its_origin, founder_of_three) {
  const fork_point origin{machine->config()->lineage(), 2};
  BOOST_TEST(on(reform_requested{}) == "");
  BOOST_TEST(quorum(false) == "quorum_report; status no-quorum");
  BOOST_CHECK(on(reform_requested{}).ends_with("status member; publish_view"));
  BOOST_CHECK(machine->config()->data().origin == origin);
  BOOST_TEST(told<begin_incarnation>().search.former.size() == 2U);
}

BOOST_FIXTURE_TEST_CASE(a_reform_by_timeout_is_called_off_when_the_quorum_returns,
                        founder_of_three) {
  options.reform_after = 10s;
  quorum(false);
  BOOST_TEST(in_turn({wait(9s), quorum(true), wait(1min)}) == "quorum_report; status member");
  quorum(false);
  BOOST_CHECK(wait(10s).ends_with("publish_view"));
}

BOOST_FIXTURE_TEST_CASE(a_member_whose_actor_dies_steps_down, founder_of_three) {
  BOOST_TEST(on(actor_died{"test"}) == "end_incarnation; status evicted");
}

BOOST_AUTO_TEST_CASE(each_eviction_asks_for_more_health_and_time_as_a_member_for_less) {
  rejoin_backoff backoff{{}};
  for (auto wait : {0s, 10s, 25s, 50s, 100s, 100s})
    BOOST_CHECK(backoff.after_eviction(10s) == wait);
  BOOST_CHECK(backoff.after_eviction(20min) == 25s);
  BOOST_CHECK(backoff.after_eviction(24h) == 0s);
}

BOOST_FIXTURE_TEST_CASE(a_leaver_departs_once_a_quorum_has_the_next_configuration,
                        leaver_transcript) {
  auto before = sample_configuration(4);
  auto after = before->apply(*removal_of(0, removal_reason::left));
  start(after, now);
  BOOST_TEST(times_in(next(), "probe") == 3);
  BOOST_TEST(in_turn({on(ack_from(1, after)), on(ack_from(2, before))}) == "");
  BOOST_TEST(on(ack_from(2, after)) == "departed");
  BOOST_TEST(wait(1min) == "");
}

BOOST_AUTO_TEST_CASE(the_lighter_lineage_dissolves_once_both_have_been_weighed) {
  auto action = [](std::uint32_t weight, bool has_quorum, const wire::lineage_summary& theirs) {
    return merge_action_for(*lineage_of_three(5, weight), has_quorum, theirs);
  };
  BOOST_CHECK(action(0, true, {{6, 6}, 9, true}) == merge_action::weigh);
  BOOST_CHECK(action(3, true, {{6, 6}, 9, true}) == merge_action::dissolve);
  BOOST_CHECK(action(3, true, {{6, 6}, 2, true}) == merge_action::stay);
  BOOST_CHECK(action(3, true, {{6, 6}, 3, true}) == merge_action::dissolve);
  BOOST_CHECK(action(3, true, {{4, 4}, 3, true}) == merge_action::stay);
  BOOST_CHECK(action(9, false, {{6, 6}, 1, true}) == merge_action::move);
  BOOST_CHECK(action(3, false, {{6, 6}, 9, false}) == merge_action::stay);
  BOOST_CHECK(action(3, false, {{6, 6}, 9, true, {8, 7, 2}}) == merge_action::stay);
}

BOOST_FIXTURE_TEST_CASE(a_member_with_a_quorum_asks_its_lineage_and_one_without_moves,
                        seeker_of_nine) {
  BOOST_TEST(answer() == "own_merge_step");
  BOOST_TEST(told<own_merge_step>().asked.dissolves());
  on(quorum_report{config->id(), false, 1});
  BOOST_TEST(answer() == "better_lineage_found");
}

BOOST_FIXTURE_TEST_CASE(a_late_answer_or_a_query_of_another_lineage_starts_no_merge,
                        seeker_of_nine) {
  now += 2s;
  BOOST_TEST(answer() == "");
  BOOST_TEST(
      on(from(9, lineage_of_three(2, 5), wire::seed_query{"default", 1, loopback(0), {9, 9}}))
      == "seed_answer to 9; seed_query to 9");
}

BOOST_FIXTURE_TEST_CASE(a_leaver_with_no_quorum_waits_unless_the_others_are_gone,
                        founder_of_three) {
  quorum(false);
  BOOST_TEST(on(leave_requested{}) == "own_requests");
  BOOST_TEST(wait(20s) == "");
  BOOST_CHECK(on(quorum_changed{{machine->config()->id(), false, 1, {1, 2}, true, true}})
                  .ends_with("life_ended"));
}

BOOST_FIXTURE_TEST_CASE(a_member_that_is_behind_says_so_and_does_not_reform, founder_of_three) {
  BOOST_TEST(on(lag_changed{machine->config()->id(), loopback(1)}) == "status no-quorum");
  BOOST_TEST(on(reform_requested{}) == "");
  BOOST_CHECK(decide(removal_of(2)).ends_with("status member; publish_view"));
}

BOOST_FIXTURE_TEST_CASE(a_leaver_whose_successors_are_silent_stays_until_its_deadline,
                        leaver_transcript) {
  start(sample_configuration(3), now + 20s);
  BOOST_TEST(times_in(wait(19s), "departed") == 0);
  BOOST_TEST(times_in(wait(1s), "departed") == 1);
}

BOOST_FIXTURE_TEST_CASE(a_member_that_is_behind_and_has_lost_its_quorum_can_be_reformed,
                        founder_of_three) {
  on(lag_changed{machine->config()->id(), loopback(1)});
  quorum(false);
  BOOST_CHECK(on(reform_requested{}).ends_with("status member; publish_view"));
}

BOOST_AUTO_TEST_SUITE_END()
