#include "consensus/protocol/write_ahead.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

BOOST_AUTO_TEST_SUITE(write_ahead_test)

BOOST_AUTO_TEST_CASE(nothing_is_said_before_its_state_is_written_and_no_notice_is_lost) {
  write_ahead rule;
  auto is_writable = false;
  auto release = [&](std::vector<effect> then) {
    return rule.release(
        {voting_record{}, std::move(then)}, [&](const auto&) { return is_writable; }, instant{1s});
  };
  auto free = release({send_packet{}, notify{1}, send_probe{}});
  BOOST_CHECK(free.size() == 1 && is<set_timer>(free[0]));
  release({notify{2}});
  is_writable = true;
  free = release({send_packet{}});
  BOOST_REQUIRE(free.size() == 2 && is<send_packet>(free[0]));
  BOOST_TEST(std::any_cast<int>(std::get<notify>(free[1]).notice) == 2);
  BOOST_TEST(release({}).empty());
}

BOOST_AUTO_TEST_SUITE_END()
