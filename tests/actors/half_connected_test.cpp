#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

const tag_map large_tags{{"k", std::string(2000, 'x')}};

/// Only probes and their answers reach that host.
void let_only_probes_reach(cluster_fixture& c, std::size_t host) {
  c.network.set_tap([host](const address&, const address& to, const std::string& bytes) {
    auto body = std::get<wire::packet>(wire::decode(bytes)).body;
    return host_of(to) != host || std::holds_alternative<wire::probe>(body)
           || std::holds_alternative<wire::ack>(body);
  });
}

} // namespace

BOOST_AUTO_TEST_SUITE(half_connected_test)

BOOST_AUTO_TEST_CASE(a_member_with_no_streams_and_large_tags_holds_up_no_removal) {
  for (std::size_t size = 5; size <= 9; ++size) {
    for_seeds(10, [size](cluster_fixture& c) {
      c.form(size);
      c.block_streams(0);
      c.set_tags(0, large_tags);
      c.time.run_for(c.time.random().within(5s));
      c.crash({size - 1});
      BOOST_TEST(c.converge(hosts(0, size - 1), 6s), size << " members");
      c.time.run_for(10s);
      BOOST_CHECK(c[1].view.members()[0].tags() == large_tags);
    });
  }
}

BOOST_AUTO_TEST_CASE(a_body_that_only_its_holder_ever_has_holds_up_no_removal) {
  for_seeds(10, [](cluster_fixture& c) {
    c.form(5);
    c.network.set_tap([](const address& from, const address&, const std::string& bytes) {
      return host_of(from) != 0 || bytes.size() < 500;
    });
    c.set_tags(0, large_tags);
    c.time.run_for(c.time.random().within(5s));
    c.crash({4});
    BOOST_TEST(c.converge(hosts(0, 4), 20s));
  });
}

BOOST_FIXTURE_TEST_CASE(a_member_with_no_streams_follows_large_changes, cluster_fixture) {
  form(5);
  block_streams(4);
  set_tags(0, large_tags);
  BOOST_TEST(time.run_until([&] { return at(4).view.members()[0].tags() == large_tags; }, 5s));
}

BOOST_FIXTURE_TEST_CASE(a_member_that_cannot_follow_the_views_says_so_and_goes, cluster_fixture) {
  form(5);
  protect(hosts(0, 4));
  let_only_probes_reach(*this, 4);
  set_tags(0, {{"k", "v"}});
  BOOST_TEST(reaches(4, member_state::no_quorum, 10s));
  BOOST_TEST(says(4, "cannot fetch"), at(4).status.detail);
  BOOST_TEST(converge(hosts(0, 4), 20s));
  network.set_tap(nullptr);
  BOOST_TEST(converge(hosts(0, 5), 10s));
}

BOOST_FIXTURE_TEST_CASE(a_server_that_cannot_follow_the_views_says_so_until_it_can,
                        cluster_fixture) {
  convene(3);
  form(3);
  disks[ensemble[2]]->full = true;
  set_tags(0, {{"k", "v"}});
  BOOST_TEST(reaches(ensemble[2], member_state::no_quorum, 20s));
  disks[ensemble[2]]->full = false;
  BOOST_TEST(reaches(ensemble[2], member_state::member, 5s));
}

BOOST_FIXTURE_TEST_CASE(a_change_that_is_due_for_long_shows_in_the_status, cluster_fixture) {
  form(5);
  network.set_tap([](const address&, const address&, const std::string& bytes) {
    auto body = std::get<wire::packet>(wire::decode(bytes)).body;
    return !std::holds_alternative<wire::votes>(body)
           && !std::holds_alternative<detail::prepare>(body);
  });
  crash({4});
  time.run_for(40s);
  BOOST_TEST(says(0, "has been due"), at(0).status.detail);
  network.set_tap(nullptr);
  BOOST_TEST(converge(hosts(0, 4)));
  BOOST_TEST(at(0).status.detail == "");
}

BOOST_AUTO_TEST_CASE(votes_from_a_blip_remove_nobody_hours_later) {
  for_seeds(5, [](cluster_fixture& c) {
    c.form(5);
    c.protect({4});
    // Three report member 4 and vote. Nobody else hears them, and no ballot gets through.
    c.split({0, 1, 2}, {4});
    c.network.set_tap([](const address&, const address& to, const std::string& bytes) {
      auto body = std::get<wire::packet>(wire::decode(bytes)).body;
      return !std::holds_alternative<detail::prepare>(body)
             && !(std::holds_alternative<wire::alerts>(body) && host_of(to) > 2);
    });
    std::size_t before = c.total(counter::fallback_ballots);
    BOOST_REQUIRE(
        c.time.run_until([&] { return c.total(counter::fallback_ballots) > before; }, 30s));
    c.network.heal();
    c.time.run_for(5s);
    BOOST_REQUIRE(c.total(counter::alerts_withdrawn) >= 3U);
    c.network.set_tap(nullptr);
    c.time.run_for(2h);
    BOOST_REQUIRE(c.converged(hosts(0, 5)));
    c.crash({3});
    BOOST_TEST(c.changes_until({0, 1, 2, 4}) == 1U);
  });
}

BOOST_FIXTURE_TEST_CASE(a_recorded_request_for_a_snapshot_gets_few_answers, cluster_fixture) {
  form(5);
  std::size_t snapshots = 0;
  filter<wire::snapshot>([&](auto...) { return ++snapshots > 0; });
  auto request = std::make_shared<const std::string>(
      wire::encode({address_of(4), at(0).view.lineage().high, {}}, wire::fetch{at(4).status.id}));
  for (int replays = 0; replays < 2000; ++replays) {
    network.carry(address_of(99), address_of(0), request, wire::channel::datagram);
    time.run_for(10ms);
  }
  network.set_tap(nullptr);
  BOOST_TEST((snapshots > 0 && snapshots <= 20), snapshots);
}

BOOST_AUTO_TEST_SUITE_END()
