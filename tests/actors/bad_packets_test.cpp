#include "tests/actors/cluster_fixture.hpp"
#include "tests/messages/sample_packets.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

struct target_fixture : cluster_fixture {
  target_fixture() {
    form(3);
    before = epoch();
  }

  void inject(std::string bytes) {
    network.carry(address_of(9), address_of(0),
                  std::make_shared<const std::string>(std::move(bytes)), wire::channel::datagram);
  }

  /// Nothing has changed, and every actor still does its job.
  void expect_no_harm() {
    time.run_for(30s);
    BOOST_TEST(epoch() == before);
    start(3, {0});
    BOOST_TEST(changes_until(hosts(0, 4)) == 1U);
    BOOST_TEST(total(counter::evictions) == 0U);
  }

  std::uint64_t before = 0;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(bad_packets_test, target_fixture)

BOOST_AUTO_TEST_CASE(junk_and_truncated_packets_are_dropped_and_counted) {
  std::size_t sent = 0;
  for (const auto& [name, body] : sample_bodies()) {
    auto bytes = wire::encode(sample_header(), body);
    for (std::size_t size = 0; size < bytes.size(); ++size, ++sent)
      inject(bytes.substr(0, size));
  }
  for (int i = 0; i < 1000; ++i, ++sent) {
    std::string junk(time.random().below(200), '\0');
    std::ranges::generate(junk, [&] { return static_cast<char>(time.random().next()); });
    inject(junk);
  }
  expect_no_harm();
  BOOST_TEST(total(counter::dropped_malformed) == sent);
}

BOOST_AUTO_TEST_CASE(packets_of_another_lineage_are_dropped_and_counted) {
  auto head = sample_header();
  head.at = detail::epoch{before};
  for (const auto* kind :
       {"probe", "alerts", "votes", "decisions", "fetch", "snapshot", "evicted", "accept"})
    inject(wire::encode(head, sample_bodies().at(kind)));
  expect_no_harm();
  BOOST_TEST(total(counter::dropped_foreign) == 8U);
}

BOOST_AUTO_TEST_CASE(packets_that_make_no_sense_in_the_configuration_are_dropped_and_counted) {
  const wire::header head{address_of(9), at(0).view.lineage().high, detail::epoch{before}};
  for (const auto* kind : {"alerts", "votes", "prepare", "accept"})
    inject(wire::encode(head, sample_bodies().at(kind)));
  expect_no_harm();
  BOOST_TEST(total(counter::dropped_senseless) == 5U); // There are two alerts.
}

BOOST_AUTO_TEST_CASE(packets_from_a_future_that_never_comes_take_bounded_room) {
  const wire::header head{address_of(9), at(0).view.lineage().high, detail::epoch{before + 50}};
  for (int i = 0; i < 3000; ++i)
    inject(wire::encode(head, sample_bodies().at("votes")));
  expect_no_harm();
  BOOST_TEST(total(counter::dropped_future_full) == 3000U - 2048U);
}

BOOST_AUTO_TEST_SUITE_END()
