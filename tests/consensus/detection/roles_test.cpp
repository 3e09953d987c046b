#include "consensus/detection/alert_gossip.hpp"
#include "consensus/detection/cut_watch.hpp"
#include "consensus/detection/edge.hpp"
#include "consensus/detection/observation.hpp"
#include "consensus/detection/probe_relaying.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

struct edge_to_one : transcript<edge> {
  edge_to_one() { options.probes_quietly = false; }
  std::string begin() { return start(edge_assignment{sample_member(1), now}); }
  configuration_ptr config = sample_configuration(2);
};

/// Member 0 of five, whose subjects all answer.
struct observer_of_four : transcript<observation> {
  observer_of_four() {
    start();
    BOOST_TEST(times_in(observe_in(config), "edge_assignment") == 4);
    for (std::size_t host = 1; host <= 4; ++host)
      report(host, {.answering = true});
  }
  std::string observe_in(const configuration_ptr& latest) {
    observe task;
    task.place.config = latest;
    task.subjects = latest->subjects(0);
    return on(task);
  }
  std::string report(std::size_t host, edge_health health) {
    return on(edge_report{sample_member(host).id(), health});
  }
  configuration_ptr config = sample_configuration(5);
  edge_health dead{.faulty = true, .dead = true, .silent = true};
};

struct gossiper_of_three : transcript<alert_gossip> {
  gossiper_of_three() { start(position{config, 0, 0}); }
  configuration_ptr config = sample_configuration(3);
};

/// How long a member's cut waits for word of a joiner that comes right after a crowd of others.
duration delay_behind_a_crowd(std::size_t members) {
  transcript<alert_gossip> member;
  auto config = sample_configuration(members);
  member.start(position{config, 0, 0});
  auto joiner = members;
  for (; joiner <= members + alert_gossip::crowd; ++joiner)
    member.on(own_alert{sample_member(joiner), true});
  BOOST_REQUIRE(member.next().ends_with("alerts_changed"));
  auto vouched_at = member.now;
  BOOST_REQUIRE(member.on(own_alert{sample_member(joiner), true}).empty());
  BOOST_REQUIRE(member.next().ends_with("alerts_changed"));
  return member.now - vouched_at;
}

struct cut_of_twenty : transcript<cut_watch> {
  cut_of_twenty() { start(config); }
  std::string reports(member_index subject, std::size_t count) {
    alert about{.subject = subject, .sequences = std::vector<std::uint32_t>(10)};
    std::fill_n(about.sequences.begin(), count, 1);
    return on(alerts_changed{{about}});
  }
  configuration_ptr config = sample_configuration(20);
};

using relay_transcript = transcript<probe_relaying>;

} // namespace

BOOST_AUTO_TEST_SUITE(roles_test)

BOOST_FIXTURE_TEST_CASE(an_edge_is_faulty_after_four_probes_of_three_tries, edge_to_one) {
  BOOST_TEST(begin() == "probe 1");
  BOOST_TEST(on(ack_from(1, config)) == "edge_report");
  BOOST_TEST(told<edge_report>().health.answering);
  BOOST_TEST(times_in(wait(3900ms), "probe 1") == 9);
  BOOST_TEST(!told<edge_report>().health.faulty);
  wait(1s);
  BOOST_TEST(told<edge_report>().health.faulty);
}

BOOST_FIXTURE_TEST_CASE(a_monitor_that_reads_nothing_is_stopped_and_later_tried_again,
                        edge_to_one) {
  options.policy = window_policy();
  BOOST_TEST(begin() == "start_custom_monitor; probe 1");
  BOOST_TEST(times_in(wait(3s), "stop_custom_monitor") == 1);
  BOOST_TEST(times_in(wait(60s), "start_custom_monitor") == 1);
}

BOOST_FIXTURE_TEST_CASE(an_alert_is_raised_for_a_dead_edge_and_withdrawn_when_it_recovers,
                        observer_of_four) {
  BOOST_TEST(report(1, dead) == "reach_changed; raise 1");
  BOOST_TEST(report(1, {.answering = true}) == "reach_changed; withdraw 1");
}

BOOST_FIXTURE_TEST_CASE(an_observer_that_may_be_cut_off_accuses_only_with_a_quorum,
                        observer_of_four) {
  report(1, dead);
  BOOST_TEST(report(2, dead) == "reach_changed");
  BOOST_TEST(on(quorum_report{config->id(), true, 3}) == "raise 2");
  BOOST_TEST(times_in(on(quorum_report{config->id(), false, 2}), "withdraw") == 2);
}

BOOST_FIXTURE_TEST_CASE(an_alert_is_raised_again_in_the_next_configuration, observer_of_four) {
  report(1, dead);
  auto next = config->apply(*make_change({sample_member(5)}));
  BOOST_CHECK(observe_in(next).ends_with("keep_edges; reach_changed; raise 1"));
}

BOOST_FIXTURE_TEST_CASE(an_own_alert_is_gossiped_and_an_echo_is_not, gossiper_of_three) {
  BOOST_TEST(on(own_alert{sample_member(2), true}) == "alerts to 1 2; alerts_changed");
  BOOST_TEST(in_turn({on(from(1, config, sent<wire::alerts>())), wait(1min)}) == "");
}

BOOST_FIXTURE_TEST_CASE(a_peer_that_differs_gets_the_whole_table, gossiper_of_three) {
  BOOST_TEST(in_turn({on(difference_seen{loopback(1)}), wait(1s)}) == "");
  on(own_alert{sample_member(2), true});
  on(difference_seen{loopback(1)});
  BOOST_TEST(next() == "alerts to 1");
}

BOOST_FIXTURE_TEST_CASE(requests_are_held_back_while_a_member_looks_faulty, gossiper_of_three) {
  on(from(1, config, wire::alerts{{{.subject = 2, .sequences = {1, 1}}}}));
  BOOST_TEST(in_turn({on(own_requests{{{"k", "v"}}}), wait(1400ms)}) == "");
  BOOST_TEST(wait(100ms) == "alerts to 1 2; alerts_changed");
  BOOST_TEST(sent<wire::alerts>().list.at(0).tags.at("k") == "v");
}

BOOST_AUTO_TEST_CASE(a_crowd_of_joiners_slows_gossip_down_but_not_a_seed_that_is_alone) {
  BOOST_CHECK(delay_behind_a_crowd(3) == 7 * timing{}.gossip_round());
  BOOST_CHECK(delay_behind_a_crowd(1) == timing{}.gossip_round());
}

BOOST_AUTO_TEST_CASE(the_gate_lets_a_batch_in_and_then_pauses) {
  const instant start{1h};
  batch_gate gate{{}};
  gate.note_request(start);
  gate.note_request(start + 700ms);
  BOOST_TEST(gate.is_open(start + 749ms));
  BOOST_TEST(!gate.is_open(start + 750ms));
  BOOST_CHECK(gate.opens_at() == start + 2250ms);
  gate.close(start + 3s);
  BOOST_TEST(!gate.is_open(start + 4499ms));
  BOOST_TEST(gate.is_open(start + 4500ms));
}

BOOST_FIXTURE_TEST_CASE(a_stable_subject_is_proposed_once_the_alerts_have_settled, cut_of_twenty) {
  BOOST_TEST(reports(1, 10) == "suspicion; need_changed");
  BOOST_TEST(wait(99ms) == "");
  BOOST_TEST(wait(1ms) == "cut_changed");
  BOOST_CHECK(told<cut_changed>().standing.change->digest() == removal_of(1)->digest());
}

BOOST_FIXTURE_TEST_CASE(an_unstable_subject_holds_the_cut_up_until_the_deadline, cut_of_twenty) {
  reports(1, 10);
  reports(2, 5);
  BOOST_TEST(times_in(wait(7900ms), "cut_changed") == 0);
  BOOST_TEST(told<suspicion>().reinforce.size() == 1U);
  BOOST_TEST(times_in(wait(300ms), "cut_changed") == 1);
  BOOST_TEST(told<cut_changed>().standing.change->removals().size() == 2U);
}

BOOST_FIXTURE_TEST_CASE(a_probe_is_relayed_to_members_only, relay_transcript) {
  auto config = sample_configuration(3);
  options.indirect_probes = 3;
  start(sample_member(0).id());
  on(installed{config});
  BOOST_TEST(on(probe_indirectly{sample_member(2).id(), 7}) == "relay to 1");
  wire::relay request{wire::relay_leg::to_helper, sample_member(1).id(), sample_member(2).id(), 7};
  BOOST_TEST(on(from(1, config, request)) == "relay to 2");
  request.subject = sample_member(9).id();
  BOOST_TEST(on(from(1, config, request)) == "");
}

BOOST_FIXTURE_TEST_CASE(the_answers_of_a_subject_that_stays_in_an_old_epoch_stop_counting,
                        observer_of_four) {
  options.probes_quietly = false;
  auto next = config->apply(*make_change({sample_member(5)}));
  observe_in(next);
  const wire::ack answer{{wire::abbreviate(sample_member(1).id())}};
  BOOST_TEST(on(from(1, config, answer)) == "for_edge");
  now += 16s;
  BOOST_TEST(on(from(1, config, answer)) == "");
  BOOST_TEST(on(from(1, next, answer)) == "for_edge");
}

BOOST_FIXTURE_TEST_CASE(a_miss_sends_the_other_observers_a_hint_and_makes_one_sweep,
                        observer_of_four) {
  auto text = on(subject_missed{sample_member(1).id()});
  BOOST_CHECK(text.starts_with("hint to 2 3 4"));
  BOOST_TEST(times_in(text, "for_edge") == 4);
  BOOST_TEST(on(from(2, config, wire::hint{sample_member(3).id()})) == "for_edge");
  BOOST_TEST(on(from(2, config, wire::hint{sample_member(9).id()})) == "");
}

BOOST_FIXTURE_TEST_CASE(an_observer_that_misses_most_subjects_neither_hints_nor_warns,
                        observer_of_four) {
  const edge_health failing{.shaky = true, .answering = true, .missed = true, .failing = true};
  BOOST_TEST(report(1, failing) == "own_warning");
  report(2, {.answering = true, .missed = true});
  BOOST_TEST(report(3, failing) == "");
  BOOST_TEST(times_in(on(subject_missed{sample_member(4).id()}), "hint") == 0);
}

BOOST_FIXTURE_TEST_CASE(a_stalled_change_rouses_all_edges_in_its_own_configuration_only,
                        observer_of_four) {
  BOOST_TEST(times_in(on(change_stalled{config->id()}), "for_edge") == 4);
  BOOST_TEST(on(change_stalled{config_id{1, 2}}) == "");
}

BOOST_FIXTURE_TEST_CASE(a_change_that_is_due_with_no_new_alert_is_told_as_stalled_each_interval,
                        cut_of_twenty) {
  reports(1, 5);
  BOOST_TEST(times_in(wait(499ms), "change_stalled") == 0);
  BOOST_TEST(times_in(wait(2s), "change_stalled") == 2);
  reports(1, 0);
  BOOST_TEST(times_in(wait(1min), "change_stalled") == 0);
}

BOOST_FIXTURE_TEST_CASE(a_sweep_for_an_own_miss_is_put_off_and_never_dropped, observer_of_four) {
  on(from(2, config, wire::hint{sample_member(3).id()}));
  BOOST_TEST(on(subject_missed{sample_member(1).id()}) == "hint to 2 3 4");
  BOOST_TEST(times_in(wait(1min), "for_edge") == 4);
}

BOOST_FIXTURE_TEST_CASE(a_warning_is_no_report, gossiper_of_three) {
  BOOST_TEST(on(own_warning{sample_member(2)}) == "alerts to 1 2; alerts_changed");
  BOOST_TEST(sent<wire::alerts>().list.at(0).reports() == 0U);
}

BOOST_FIXTURE_TEST_CASE(a_warning_holds_another_failure_back_and_starts_a_sweep, cut_of_twenty) {
  alert warning{.subject = 2, .sequences = std::vector<std::uint32_t>(10)};
  warning.sequences[4] = 2;
  on(alerts_changed{{warning}});
  BOOST_CHECK(told<suspicion>().sweep);
  reports(1, 10);
  BOOST_CHECK(!told<suspicion>().sweep);
  BOOST_TEST(times_in(wait(1499ms), "cut_changed") == 0);
  BOOST_CHECK(wait(1ms).starts_with("cut_changed"));
  BOOST_TEST(told<cut_changed>().standing.change->removals().size() == 1U);
}

BOOST_FIXTURE_TEST_CASE(nobody_warns_of_a_subject_that_another_has_just_warned_of,
                        observer_of_four) {
  on(suspicion{config->id(), {sample_member(1).id()}, {}});
  observe_in(config->apply(*make_change({sample_member(5)})));
  now += 2s;
  BOOST_TEST(
      times_in(report(1, {.answering = true, .missed = true, .failing = true}), "own_warning")
      == 0);
}

BOOST_AUTO_TEST_SUITE_END()
