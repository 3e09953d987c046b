#include "consensus/links/call_lanes.hpp"
#include "consensus/links/link_life.hpp"
#include "consensus/links/peer_clock.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

BOOST_AUTO_TEST_SUITE(link_test)

BOOST_FIXTURE_TEST_CASE(a_lost_link_redials_at_once_and_gives_calls_up_after_its_patience,
                        transcript<link_life>) {
  BOOST_TEST(start(std::string{"peer"}, false) == "dial_wanted");
  BOOST_TEST(on(connection_made{}) == "open_wanted");
  BOOST_TEST(on(link_opened{}) == "link_changed");
  BOOST_TEST(on(connection_lost{"reset"}) == "link_changed");
  BOOST_TEST(wait(32ms) == "dial_wanted");
  BOOST_TEST(wait(3400ms) == "");
  BOOST_TEST(wait(100ms) == "link_hopeless");
  BOOST_TEST(told<link_hopeless>().cause == "reset");
}

BOOST_FIXTURE_TEST_CASE(a_connection_on_which_nobody_answers_is_replaced, transcript<link_life>) {
  start(std::string{"peer"}, false);
  on(connection_made{});
  BOOST_TEST(wait(3400ms).find("hang_up_wanted") == std::string::npos);
  BOOST_TEST(wait(700ms).find("hang_up_wanted") != std::string::npos);
  on(connection_lost{told<hang_up_wanted>().cause});
  BOOST_TEST(wait(32ms).find("dial_wanted") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_moved_key_waits_for_its_calls_and_then_goes_on_in_order) {
  call_lanes lanes;
  lanes.note_sent("k", 1, {1, 1});
  lanes.note_sent("k", 2, {1, 1});
  lanes.note_returned("k", 2, 7);
  BOOST_TEST(!lanes.is_open("k"));
  BOOST_TEST(lanes.is_open("other"));
  lanes.hold("k", 3);
  BOOST_TEST(!lanes.next("k", 7));
  lanes.note_returned("k", 1, 7);
  BOOST_TEST(!lanes.next("k", 6));
  for (std::uint64_t number : {1, 2, 3}) {
    BOOST_CHECK(lanes.next("k", 7) == number);
    lanes.note_sent("k", number, {2, 2});
  }
  lanes.follow([](const auto&...) { return false; }, false);
  BOOST_TEST(!lanes.is_open("k"));
}

BOOST_AUTO_TEST_CASE(a_reading_that_was_held_up_does_not_bring_deadlines_forward) {
  peer_clock theirs;
  const instant now{1h};
  theirs.note(now + 100s, now);
  theirs.note(now + 101s, now + 9s);
  BOOST_CHECK(theirs.convert(now) == now + 100s);
  theirs.note(now + 110s, now + 11s); // Their clock is the slower.
  BOOST_CHECK(theirs.convert(now) == now + 99s);
}

BOOST_AUTO_TEST_SUITE_END()
