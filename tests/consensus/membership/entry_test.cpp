#include "consensus/membership/admission.hpp"
#include "consensus/membership/founding.hpp"
#include "consensus/membership/joining.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

host_and_port seed_at(std::size_t host) {
  return {loopback(host).host(), 7946};
}

resolution found_at(std::size_t host) {
  return {to_string(seed_at(host)), {loopback(host)}, {}};
}

/// Host 9 joins by way of host 0.
struct joiner_nine : transcript<joining> {
  joiner_nine() {
    options = {.self = loopback(9), .seeds = {seed_at(0)}};
    BOOST_TEST(start(join_task{self}) == "resolve");
    BOOST_TEST(on(found_at(0)) == "join_request to 0");
  }
  std::string observers_in(const configuration_ptr& in, epoch since) {
    return on(
        from(0, in,
             wire::join_reply{
                 self.id(), wire::join_outcome::observers, since, {loopback(1), loopback(2)}}));
  }
  member self = sample_member(9);
  configuration_ptr config = sample_configuration(3);
};

/// Member 0 of three, whom host 9 asks.
struct admitter_of_nine : transcript<admission> {
  admitter_of_nine() {
    start();
    on(first);
  }
  std::string ask(const wire::header& head) { return on(from(9, head, request)); }
  std::string ask() { return ask(wire::about(*first.config)); }
  installed first = jump_to(sample_configuration(3));
  wire::join_request request{"default", {}, sample_member(9)};
};

/// Host 0, which has the least id, with the seeds 0, 1 and 2.
struct seed_of_three : transcript<founding> {
  void begin(bool may_found) {
    options.seeds = {seed_at(0), seed_at(1), seed_at(2)};
    start(join_task{.self = {{1, 0}, loopback(0)}, .may_found = may_found});
    BOOST_TEST(next() == "resolve; resolve; resolve");
    for (std::size_t host = 0; host < 3; ++host)
      BOOST_TEST(on(found_at(host)) == "seed_query to " + std::to_string(host));
  }
  std::string answer(std::size_t host, bool backs,
                     std::optional<wire::lineage_summary> cluster = {}) {
    return on(from(host, wire::header{},
                   wire::seed_answer{sent<wire::seed_query>().nonce,
                                     loopback(host),
                                     {1, host},
                                     cluster,
                                     false,
                                     true,
                                     backs}));
  }
  void all_answer() {
    for (std::size_t host = 0; host < 3; ++host)
      answer(host, false);
  }
  bool backs(std::size_t host) {
    on(from(host, wire::header{}, wire::seed_query{"default", 1, loopback(0), {1, host}, true}));
    return sent<wire::seed_answer>().backs;
  }
};

} // namespace

BOOST_AUTO_TEST_SUITE(entry_test)

BOOST_FIXTURE_TEST_CASE(a_joiner_asks_a_seed_then_its_observers_and_takes_a_snapshot_with_itself,
                        joiner_nine) {
  BOOST_TEST(observers_in(config, epoch{}) == "join_request to 1 2");
  BOOST_TEST(next() == "join_request to 1 2");
  BOOST_TEST(on(from(1, config, wire::snapshot{config->data()})) == "");
  auto admitted = config->apply(*make_change({self}));
  BOOST_TEST(on(from(1, admitted, wire::snapshot{admitted->data()})) == "snapshot_fetched");
}

BOOST_FIXTURE_TEST_CASE(a_joiner_moves_on_only_if_the_epochs_between_were_checked, joiner_nine) {
  observers_in(config, epoch{});
  auto later = config->apply(*removal_of(0));
  BOOST_TEST(observers_in(later, epoch{}) == "");
  BOOST_TEST(observers_in(later, config->at()) == "join_request to 1 2");
}

BOOST_FIXTURE_TEST_CASE(a_joiner_that_gets_no_answer_tries_streams_too, joiner_nine) {
  wait(1100ms);
  BOOST_TEST(on(found_at(0)) == "join_request to 0; join_request to 0 by stream");
}

BOOST_FIXTURE_TEST_CASE(a_joiner_that_may_have_been_removed_gives_its_id_up, joiner_nine) {
  observers_in(config, epoch{});
  auto verdict = from(0, config->apply(*removal_of(1)),
                      wire::join_reply{self.id(), wire::join_outcome::take_new_id});
  BOOST_TEST(on(verdict) == "");
  wait(1100ms);
  BOOST_TEST(on(verdict) == "id_spent");
}

BOOST_FIXTURE_TEST_CASE(an_observer_vouches_after_both_channels_answer_and_until_the_joiner_expires,
                        admitter_of_nine) {
  BOOST_TEST(ask({}) == "join_reply to 9");
  BOOST_TEST(sent<wire::join_reply>().observers.size() == 3U);
  BOOST_TEST(ask() == "probe 9; probe 9 by stream");
  BOOST_TEST(on(ack_from(9, nullptr)) == "");
  BOOST_TEST(on(ack_from(9, nullptr, wire::channel::stream)) == "raise 9");
  BOOST_TEST(wait(2900ms) == "");
  BOOST_TEST(wait(100ms) == "withdraw 9");
}

BOOST_FIXTURE_TEST_CASE(a_joiner_that_answers_on_one_channel_is_told_of_the_other,
                        admitter_of_nine) {
  ask();
  on(ack_from(9, nullptr));
  wait(2s);
  BOOST_TEST(ask() == "probe 9 by stream; join_reply to 9");
  BOOST_CHECK(sent<wire::join_reply>().outcome == wire::join_outcome::tcp_blocked);
}

BOOST_FIXTURE_TEST_CASE(an_evicted_joiner_must_answer_eight_probes_in_a_row, admitter_of_nine) {
  request.returning = true;
  ask();
  on(ack_from(9, nullptr, wire::channel::stream));
  for (int answers = 1; answers < 8; ++answers)
    BOOST_TEST(on(ack_from(9, nullptr)) == "probe 9");
  BOOST_TEST(on(ack_from(9, nullptr)) == "raise 9");
}

BOOST_FIXTURE_TEST_CASE(a_removed_id_is_not_let_back_in, admitter_of_nine) {
  on(step_from(step_from(first, make_change({request.joiner})), removal_of(9)));
  BOOST_TEST(ask() == "join_reply to 9");
  BOOST_CHECK(sent<wire::join_reply>().outcome == wire::join_outcome::take_new_id);
}

BOOST_FIXTURE_TEST_CASE(the_least_id_founds_with_the_backing_of_a_majority, seed_of_three) {
  begin(true);
  all_answer();
  next();
  BOOST_TEST(sent<wire::seed_query>().wants_backing);
  BOOST_TEST(answer(0, true) == "");
  BOOST_TEST(answer(1, true) == "founding_agreed");
}

BOOST_FIXTURE_TEST_CASE(one_that_would_found_alone_waits_while_its_joiner_is_answered,
                        transcript<founding>) {
  options.seeds = {seed_at(1)};
  options.founds_alone = true;
  start(join_task{.self = sample_member(0), .may_found = true});
  wait(options.times.search_time() - 100ms);
  on(from(5, wire::header{},
          wire::join_reply{sample_member(0).id(), wire::join_outcome::observers}));
  BOOST_TEST(times_in(wait(options.times.search_time() - 100ms), "founding_agreed") == 0);
  BOOST_TEST(times_in(wait(10s), "founding_agreed") > 0);
}

BOOST_FIXTURE_TEST_CASE(nobody_founds_or_backs_while_a_seed_is_in_a_cluster, seed_of_three) {
  begin(true);
  all_answer();
  next();
  answer(2, false, wire::lineage_summary{});
  BOOST_TEST(in_turn({answer(0, true), answer(1, true)}) == "");
  BOOST_TEST(!backs(1));
}

BOOST_FIXTURE_TEST_CASE(a_former_member_backs_one_founding_at_a_time_and_leads_none,
                        seed_of_three) {
  begin(false);
  all_answer();
  next();
  BOOST_TEST(!sent<wire::seed_query>().wants_backing);
  BOOST_TEST(backs(1));
  BOOST_TEST(!backs(2));
  wait(3s);
  BOOST_TEST(backs(2));
}

BOOST_AUTO_TEST_CASE(the_census_counts_no_process_and_no_entry_twice) {
  const instant now{1h};
  seed_census census{{1, 0}, {{"a", 1}, {"b", 1}, {"c", 1}}, 0, {}};
  census.set_records("a:1", {loopback(0), loopback(1)});
  census.set_records("b:1", {loopback(0)});
  census.record(loopback(0), {{1, 0}}, now);
  census.record(loopback(2), {{1, 2}}, now);
  BOOST_TEST((census.answering() == 1 && census.lists_self() && !census.is_able()));
  census.set_records("b:1", {});
  census.record(loopback(1), {{1, 1}}, now);
  BOOST_TEST(census.answering() == 1U);
  census.set_records("c:1", {loopback(1)});
  BOOST_TEST(census.is_able());
  census.begin_round(now);
  BOOST_TEST(!census.should_lead(now + 1s));
  BOOST_TEST(census.should_lead(now + 2s));
  census.begin_round(now + 3s);
  BOOST_TEST(census.answering() == 0U);
}

BOOST_AUTO_TEST_CASE(a_lone_name_makes_a_majority_only_with_expect) {
  for (std::size_t expect : {0, 3}) {
    seed_census census{{1, 0}, {{"a", 1}}, expect, {}};
    census.set_records("a:1", {loopback(0), loopback(1)});
    census.record(loopback(0), {{1, 0}}, {});
    census.record(loopback(1), {{1, 1}}, {});
    BOOST_TEST(census.is_able() == (expect == 3));
  }
}

BOOST_FIXTURE_TEST_CASE(a_joiner_that_has_asked_no_observer_winds_down_at_once, joiner_nine) {
  BOOST_TEST(on(wind_down{}) == "join_abandoned");
  BOOST_TEST(in_turn({observers_in(config, epoch{}), on(found_at(0))}) == "");
}

BOOST_FIXTURE_TEST_CASE(a_joiner_that_has_asked_goes_on_and_at_last_lets_its_vouchers_expire,
                        joiner_nine) {
  observers_in(config, epoch{});
  BOOST_TEST(on(wind_down{}) == "");
  BOOST_TEST(times_in(wait(20s), "join_request to 1 2") > 30);
  auto quiet = wait(4900ms);
  BOOST_TEST(times_in(quiet, "join_request") + times_in(quiet, "join_abandoned") == 0);
  BOOST_TEST(times_in(wait(1s), "join_abandoned") == 1);
}

BOOST_FIXTURE_TEST_CASE(an_evicted_joiner_applies_only_after_unbroken_answers, joiner_nine) {
  start(join_task{
      .self = self, .lineages = {wire::abbreviate(config->lineage())}, .health_to_show = 10s});
  auto answer_for = [this](int seconds) {
    std::string text;
    for (; seconds > 0; --seconds, now += 1s)
      text += observers_in(config, epoch{});
    return times_in(text, "join_request");
  };
  BOOST_TEST(answer_for(8) == 0);
  now += 2s;
  BOOST_TEST(answer_for(10) == 0);
  BOOST_TEST(answer_for(1) == 1);
}

BOOST_FIXTURE_TEST_CASE(a_seed_learns_its_own_name_from_another_that_asks_by_it, seed_of_three) {
  options.seeds = {{"a.test", 7946}, {"b.test", 7946}};
  start(join_task{.self = {{1, 0}, loopback(0)}, .may_found = true});
  next();
  const resolution own{"a.test:7946", {loopback(77)}, {}};
  BOOST_TEST(on(own) == "seed_query to 77");
  on(from(1, wire::header{}, wire::seed_query{"default", 1, loopback(0), {1, 1}, false, own.name}));
  BOOST_TEST(on(own) == "seed_query to 0");
}

BOOST_FIXTURE_TEST_CASE(
    a_joiner_that_winds_down_outwaits_its_vouchers_even_if_told_to_take_a_new_id, joiner_nine) {
  observers_in(config, epoch{});
  on(wind_down{});
  wait(1100ms);
  BOOST_TEST(on(from(0, config->apply(*removal_of(1)),
                     wire::join_reply{self.id(), wire::join_outcome::take_new_id}))
             == "");
  BOOST_TEST(times_in(wait(20s), "join_abandoned") == 0);
}

BOOST_FIXTURE_TEST_CASE(a_joiner_winds_down_early_only_if_every_observer_finds_it_blocked,
                        joiner_nine) {
  observers_in(config, epoch{});
  on(wind_down{});
  const wire::join_reply blocked{self.id(), wire::join_outcome::tcp_blocked};
  on(from(1, config, blocked));
  BOOST_TEST(times_in(wait(10s), "join_abandoned") == 0);
  on(from(2, config, blocked));
  BOOST_TEST(times_in(wait(6s), "join_abandoned") == 1);
}

BOOST_FIXTURE_TEST_CASE(a_joiner_turns_to_another_lineage_after_silence_but_not_after_its_own_pause,
                        joiner_nine) {
  observers_in(config, epoch{});
  auto other = configuration::found({7, 7}, sample_member(0), {});
  now += 1min;
  BOOST_TEST(observers_in(other, epoch{}) == "");
  wait(4100ms);
  BOOST_TEST(observers_in(other, epoch{}) == "id_spent");
}

BOOST_AUTO_TEST_SUITE_END()
