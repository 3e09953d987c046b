#include "consensus/detection/alert_gossip.hpp"
#include "consensus/detection/edge.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

/// Observer 0 of ten, with an edge to member 1 that has had its first answer.
struct quiet_edge : transcript<edge> {
  quiet_edge() {
    start(edge_assignment{sample_member(1), now, 0, {0, 10}});
    BOOST_TEST(answer() == "open_lifeline; edge_report");
  }

  std::string answer() {
    auto reply = ack_from(1, config).body();
    reply.turn_clock = read_turn_clock(options, sample_member(1).id(), now);
    return on(from(1, config, reply));
  }

  bool is_dead() const { return machine->health().dead; }

  configuration_ptr config = sample_configuration(2);
};

/// Runs a hinted watch to its end. `is_lost` is asked with the age of each try.
template <class Fate>
std::pair<close_watch::finding, duration> watch_with(Fate is_lost) {
  const instant start{1h};
  auto now = start;
  close_watch watch{{}, 0xfffffff0, now, 1ms, true};
  while (!watch.is_over()) {
    now = std::max(now, watch.next_step());
    if (auto nonce = watch.advance(now); nonce && !is_lost(now - start))
      watch.answered(*nonce, now);
  }
  return {watch.found(), now - start};
}

int faults_found(int watches, double loss, duration lasting = 1h) {
  random_source random{1};
  auto is_lost = [&](duration age) { return age < lasting && random.chance(loss); };
  int found = 0;
  for (int i = 0; i < watches; ++i)
    found += watch_with(is_lost).first == close_watch::finding::faulty ? 1 : 0;
  return found;
}

/// A member of twenty that is, or is not, the collector.
struct gossiper_of_twenty : transcript<alert_gossip> {
  void begin(bool as_collector) {
    auto me = as_collector ? collector : (collector + 1) % 20;
    start(position{config, me, me});
    now += 5s;
  }

  alert leave_of(member_index who) const {
    return {.subject = who, .sequences = std::vector<std::uint32_t>(10), .leaving = true};
  }

  configuration_ptr config = sample_configuration(20);
  member_index collector = root_collector(*config, 0, [](auto) { return false; });
};

} // namespace

BOOST_AUTO_TEST_SUITE(quiet_test)

BOOST_AUTO_TEST_CASE(the_turns_of_any_number_of_observers_make_one_probe_an_interval) {
  const settings options;
  const instant start{1h};
  for (std::uint32_t observers = 1; observers <= 10; ++observers) {
    std::vector<instant> all;
    for (std::uint32_t place = 0; place < observers; ++place) {
      turn_schedule turns{options};
      turns.assign({place, observers});
      for (auto last = start + place * 37ms; last < start + 100s; all.push_back(last)) {
        turns.set_clock(read_turn_clock(options, sample_member(1).id(), last), last);
        last = turns.next_after(last);
      }
    }
    std::erase_if(all, [&](instant x) { return x < start + 20s || x > start + 90s; });
    std::ranges::sort(all);
    BOOST_REQUIRE(all.size() >= 69);
    for (std::size_t i = 1; i < all.size(); ++i)
      BOOST_CHECK(all[i] - all[i - 1] > 900ms && all[i] - all[i - 1] < 1100ms);
  }
}

BOOST_FIXTURE_TEST_CASE(a_resting_edge_probes_once_a_cycle, quiet_edge) {
  next();
  answer();
  for (int cycle = 0; cycle < 5; ++cycle) {
    auto before = now;
    BOOST_TEST(next() == "probe 1");
    BOOST_TEST(answer() == "");
    BOOST_CHECK(now - before > 9900ms && now - before < 10100ms);
  }
}

BOOST_AUTO_TEST_CASE(a_subject_that_tells_no_clock_is_probed_every_interval_and_gets_no_lifeline) {
  transcript<edge> old;
  auto text = old.start(edge_assignment{sample_member(1), old.now, 0, {0, 10}});
  for (int second = 0; second < 20; ++second)
    text += in_turn(
        {old.on(old.ack_from(1, sample_configuration(2))), old.wait(1s - 1ns), old.wait(1ns)});
  BOOST_TEST(times_in(text, "probe 1") == 21);
  BOOST_TEST(times_in(text, "open_lifeline") == 0);
}

BOOST_FIXTURE_TEST_CASE(a_missed_turn_gives_one_hint_and_then_a_verdict, quiet_edge) {
  next();
  BOOST_TEST(times_in(wait(200ms), "subject_missed") == 1);
  BOOST_TEST(times_in(wait(2400ms), "subject_missed") == 0);
  BOOST_CHECK(machine->health().failing && !machine->health().faulty);
  wait(300ms);
  BOOST_CHECK(machine->health().faulty);
}

BOOST_FIXTURE_TEST_CASE(a_close_a_refusal_and_no_answer_are_a_crash, quiet_edge) {
  BOOST_TEST(on(lifeline_end::closed) == "probe 1; open_lifeline");
  BOOST_TEST(on(lifeline_end::broken) == "open_lifeline");
  on(lifeline_end::refused);
  wait(49ms);
  BOOST_CHECK(!is_dead());
  wait(1ms);
  BOOST_CHECK(is_dead());
}

BOOST_FIXTURE_TEST_CASE(an_answer_outweighs_a_close_and_a_refusal, quiet_edge) {
  on(lifeline_end::closed);
  on(lifeline_end::refused);
  answer();
  wait(100ms);
  BOOST_CHECK(!is_dead());
}

BOOST_FIXTURE_TEST_CASE(a_reset_and_a_refusal_are_no_crash, quiet_edge) {
  BOOST_TEST(on(lifeline_end::broken) == "");
  on(probe_now{});
  BOOST_TEST(answer() == "open_lifeline");
  on(lifeline_end::refused);
  wait(1s);
  BOOST_CHECK(!is_dead());
}

BOOST_FIXTURE_TEST_CASE(a_refusal_long_after_a_close_is_no_crash, quiet_edge) {
  on(lifeline_end::closed);
  wait(1100ms);
  on(lifeline_end::refused);
  wait(200ms);
  BOOST_CHECK(!is_dead());
}

BOOST_FIXTURE_TEST_CASE(lifelines_that_keep_ending_are_replaced_ever_later, quiet_edge) {
  on(lifeline_end::broken);
  int opened = 0;
  for (auto end = now + 60s; now < end; now += 100ms) {
    on(probe_now{});
    if (answer().starts_with("open_lifeline")) {
      ++opened;
      on(lifeline_end::broken);
    }
  }
  BOOST_CHECK(opened >= 4 && opened <= 7);
}

BOOST_AUTO_TEST_CASE(a_watch_finds_silence_soon_after_the_pause_that_is_survived) {
  auto [found, after] = watch_with([](duration) { return true; });
  BOOST_CHECK(found == close_watch::finding::faulty);
  BOOST_CHECK(after > 2700ms && after < 2900ms);
}

BOOST_AUTO_TEST_CASE(a_watch_tells_a_loss_of_80_percent_from_30_each_way) {
  BOOST_TEST(faults_found(1000, 0.8) > 950);
  BOOST_TEST(faults_found(20000, 0.51) == 0);
}

BOOST_AUTO_TEST_CASE(a_watch_finds_nothing_in_any_loss_that_ends_after_two_and_a_half_intervals) {
  for (auto loss : {0.7, 0.9, 1.0})
    BOOST_TEST(faults_found(1000, loss, 2500ms) == 0);
}

BOOST_AUTO_TEST_CASE(our_own_pause_starts_a_watch_afresh) {
  instant now{1h};
  close_watch watch{{}, 1, now, 1ms, true};
  for (int pause = 0; pause < 10; ++pause, now += 3s)
    watch.advance(now);
  BOOST_CHECK(watch.found() == close_watch::finding::open);
}

BOOST_FIXTURE_TEST_CASE(a_first_alert_goes_to_the_collector_and_is_gossiped_if_no_wave_comes,
                        gossiper_of_twenty) {
  begin(false);
  BOOST_TEST(on(own_requests{{}, true})
             == "alerts to " + host_number((*config)[collector].address()));
  BOOST_TEST(wait(79ms) == "");
  BOOST_CHECK(wait(1ms).ends_with("alerts_changed"));
  BOOST_CHECK(!told<alerts_changed>().is_settled);
}

BOOST_FIXTURE_TEST_CASE(the_collector_sends_what_comes_together_as_one_wave, gossiper_of_twenty) {
  begin(true);
  BOOST_TEST(in_turn({on(from(1, config, wire::alerts{{leave_of(1)}})),
                      on(from(2, config, wire::alerts{{leave_of(2)}}))})
             == "");
  next();
  BOOST_TEST(sent<wire::alerts>().list.size() == 2U);
  BOOST_CHECK(!told<alerts_changed>().is_settled);
}

BOOST_FIXTURE_TEST_CASE(a_wave_of_one_request_is_settled_and_holds_the_next_back,
                        gossiper_of_twenty) {
  begin(false);
  on(from(1, config, wire::alerts{{leave_of(1)}}));
  BOOST_CHECK(told<alerts_changed>().is_settled);
  BOOST_TEST(in_turn({on(from(2, config, wire::alerts{{leave_of(2)}})), wait(249ms)}) == "");
  BOOST_CHECK(wait(1ms).ends_with("alerts_changed"));
}

BOOST_FIXTURE_TEST_CASE(any_answer_to_a_probe_after_the_close_outweighs_it, quiet_edge) {
  on(lifeline_end::closed);
  on(lifeline_end::refused);
  wait(1ms);
  BOOST_TEST(on(probe_now{}) == "probe 1");
  answer();
  wait(100ms);
  BOOST_CHECK(!is_dead());
}

BOOST_AUTO_TEST_CASE(a_new_edge_that_gets_no_answer_gives_a_hint_too) {
  transcript<edge> fresh;
  fresh.start(edge_assignment{sample_member(1), fresh.now, 0, {0, 10}});
  BOOST_TEST(times_in(fresh.wait(399ms), "probe 1") == 1);
  BOOST_TEST(times_in(fresh.wait(1min), "subject_missed") == 1);
}

BOOST_AUTO_TEST_SUITE_END()
