#include <boost/test/unit_test.hpp>

#include "topology/address_text.hpp"
#include "topology/attributes.hpp"

using namespace rapid;
using namespace rapid::detail;

BOOST_AUTO_TEST_SUITE(address_test)

BOOST_AUTO_TEST_CASE(every_documented_form_is_read) {
  const std::map<std::string, std::string> forms{
      {"127.0.0.1", "127.0.0.1:7946"}, {"127.0.0.1:80", "127.0.0.1:80"},
      {"[::1]:80", "[::1]:80"},        {"[::1]", "[::1]:7946"},
      {"::1", "[::1]:7946"},           {"::ffff:127.0.0.1", "127.0.0.1:7946"}};
  for (const auto& [text, meant] : forms)
    BOOST_TEST(to_string(parse_host_and_port(text).literal().value()) == meant);
  BOOST_TEST(to_string(parse_host_and_port("seeds.test.:1")) == "seeds.test.:1");
}

BOOST_AUTO_TEST_CASE(mistyped_addresses_are_not_taken_for_names) {
  for (const auto* text :
       {"", ":80", "127.0.0.1:", "127.0.0.1:65536", "127.0.0.1:8x", "127.0.0.256", "127.1", "[::1",
        "[::1]80", "a b", "a..b", "http://a", "1:2:3"})
    BOOST_CHECK_THROW(parse_host_and_port(text), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(tags_are_utf8_and_at_most_4_kib) {
  BOOST_TEST(!tags_problem({{"k", std::string(4095, 'x')}}));
  BOOST_TEST(!tags_problem({{"größe", "€ 😀"}}));
  BOOST_TEST(tags_problem({{"k", std::string(4096, 'x')}}).has_value());
  BOOST_TEST(tags_problem({{"", "x"}}).has_value());
  for (const auto* bad :
       {"\xff", "\xc3", "\xc0\x80", "\xe0\x80\x80", "\xed\xa0\x80", "\xf4\x90\x80\x80"})
    BOOST_TEST(tags_problem({{"k", bad}}).has_value());
}

BOOST_AUTO_TEST_CASE(foreign_text_cannot_steer_a_terminal) {
  BOOST_TEST(printable("a\n\x1b[2J") == "'a\\x0a\\x1b[2J'");
}

BOOST_AUTO_TEST_SUITE_END()
