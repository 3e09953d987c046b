#include "apps/sim/key_faults.hpp"
#include "messages/stored.hpp"
#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

struct ensemble_fixture : cluster_fixture {
  explicit ensemble_fixture(std::uint64_t seed = 1, std::size_t servers = 3)
      : cluster_fixture(seed) {
    convene(servers);
  }

  node& server(std::size_t i) const { return at(ensemble.at(i)); }

  bool all_are(const host_list& group, member_state state, duration limit = 30s) {
    return time.run_until(
        [&] {
          return std::ranges::all_of(group,
                                     [&](auto host) { return at(host).status.state == state; });
        },
        limit);
  }

  detail::stored::ledger ledger_of(std::size_t host) {
    return std::get<detail::stored::ledger>(
        detail::stored::decode_ledger(disks[host]->files.at("ledger")));
  }

  /// Whether the sender's disk covers this packet.
  bool is_covered(const wire::packet& packet) {
    auto stored = ledger_of(host_of(packet.head.from));
    if (packet.head.lineage == 0 || stored.config->at() != packet.head.at)
      return packet.head.lineage == 0 || stored.config->at() > packet.head.at;
    return std::visit(
        [&]<class Body>(const Body& body) {
          if constexpr (std::is_same_v<Body,
                                       detail::prepare> || std::is_same_v<Body, detail::promise>)
            return stored.votes.promised >= body.number;
          else if constexpr (std::is_same_v<
                                 Body, detail::accept> || std::is_same_v<Body, detail::accepted>)
            return stored.votes.voted_in >= body.number && stored.votes.vote;
          else if constexpr (std::is_same_v<Body, wire::votes>)
            return stored.votes.vote
                   || std::ranges::none_of(
                       body.list, [me = *stored.config->find_server(packet.head.from)](
                                      const auto& x) { return (x.bits.at(0) >> me & 1) != 0; });
          else
            return true;
        },
        packet.body);
  }
};

template <class Story>
void for_ensembles(std::uint64_t seeds, Story story) {
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    BOOST_TEST_CONTEXT("seed " << seed) {
      ensemble_fixture cluster{seed, seed % 2 == 1 ? 3U : 5U};
      story(cluster);
    }
  }
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(ensemble_test, ensemble_fixture)

BOOST_AUTO_TEST_CASE(ten_crashes_make_one_change_and_only_servers_hear_alerts_or_vote) {
  for_ensembles(6, [](ensemble_fixture& c) {
    c.form(100);
    std::size_t heard = 0;
    c.network.set_tap([&](const address&, const address& to, const std::string& bytes) {
      auto body = std::get<wire::packet>(wire::decode(bytes)).body;
      BOOST_REQUIRE(!std::holds_alternative<wire::snapshot>(body));
      if (std::holds_alternative<wire::alerts>(body) || std::holds_alternative<wire::votes>(body)) {
        BOOST_REQUIRE(c[host_of(to)].is_server);
        ++heard;
      }
      return true;
    });
    c.crash(hosts(90, 100));
    BOOST_TEST(c.changes_until(hosts(0, 90)) == 1U);
    BOOST_TEST(heard > 0U);
    c.network.set_tap(nullptr);
  });
}

BOOST_AUTO_TEST_CASE(ninety_of_a_hundred_or_all_may_die_at_once) {
  for (std::size_t left : {10, 1, 0}) {
    for_ensembles(4, [left](ensemble_fixture& c) {
      c.form(100);
      c.protect(hosts(0, left));
      if (c.time.random().chance(0.5))
        c.split(hosts(left, 100), c.with_servers(hosts(0, 100)));
      c.crash(hosts(left, 100));
      BOOST_REQUIRE(c.converge(hosts(0, left), 40s));
      c.start(100, {});
      BOOST_TEST(c.converge(c.running(), 5s));
      BOOST_TEST(c.check.lineages() == 1U);
    });
  }
}

BOOST_AUTO_TEST_CASE(a_member_that_only_the_servers_have_lost_stays) {
  form(20);
  protect(hosts(0, 20));
  split({3}, ensemble);
  time.run_for(120s);
  BOOST_CHECK(at(3).status.state == member_state::no_quorum);
  network.heal();
  BOOST_TEST(changes_until(hosts(0, 20)) == 0U);
}

BOOST_AUTO_TEST_CASE(servers_that_were_each_cut_off_evict_nobody_when_they_meet_again) {
  for_ensembles(20, [](ensemble_fixture& c) {
    c.form(12);
    c.split(c.ensemble, c.with_servers(hosts(0, 12)));
    c.time.run_for(c.time.random().within(30s));
    c.network.heal();
    BOOST_TEST(c.changes_until(hosts(0, 12)) == 0U);
  });
}

BOOST_AUTO_TEST_CASE(with_a_minority_down_all_goes_on_and_with_a_majority_members_wait) {
  for_ensembles(4, [](ensemble_fixture& c) {
    c.form(10);
    auto minority = std::ssize(c.ensemble) / 2;
    c.crash({c.ensemble.begin(), c.ensemble.begin() + minority});
    c.crash({9});
    BOOST_TEST(c.changes_until(hosts(0, 9)) == 1U);
    auto before = c.epoch();
    c.crash({c.ensemble[minority]});
    BOOST_TEST(c.all_are(hosts(0, 9), member_state::no_quorum));
    c.crash({8});
    c.time.run_for(60s);
    BOOST_TEST(c.epoch() == before);
    c.start_server(c.ensemble[0]);
    BOOST_TEST(c.changes_until(hosts(0, 8)) == 1U);
  });
}

BOOST_AUTO_TEST_CASE(a_rolling_restart_and_one_of_all_servers_change_nothing) {
  form(10);
  protect(hosts(0, 10));
  auto before = at(0).view;
  for (auto host : ensemble) {
    crash({host});
    time.run_for(2s);
    start_server(host);
  }
  crash(ensemble);
  time.run_for(30s);
  for (auto host : ensemble)
    start_server(host);
  BOOST_TEST(changes_until(hosts(0, 10)) == 0U);
  BOOST_CHECK(server(0).view.id() == before.id());
}

BOOST_AUTO_TEST_CASE(no_server_sends_what_its_disk_does_not_cover) {
  std::uint64_t ballots = 0;
  for_ensembles(10, [&](ensemble_fixture& c) {
    c.form(6);
    c.network.add(
        {.applies = links(c.with_servers(hosts(0, 6)), c.ensemble), .loss = 0.3, .jitter = 150ms});
    c.network.set_tap([&](const address& from, const address&, const std::string& bytes) {
      BOOST_REQUIRE(!c[host_of(from)].is_server
                    || c.is_covered(std::get<wire::packet>(wire::decode(bytes))));
      return true;
    });
    for (int round = 0; round < 60; ++round) {
      c.disks[c.time.random().pick(c.ensemble)]->full = c.time.random().chance(0.3);
      c.set_tags(c.time.random().below(6), {{"k", std::to_string(round)}});
      c.time.run_for(300ms);
    }
    ballots += c.total(counter::fallback_decisions);
  });
  BOOST_TEST(ballots > 0U);
}

BOOST_AUTO_TEST_CASE(a_vote_that_may_have_won_outlives_a_restart_of_all) {
  form(3);
  filter<wire::votes>([](auto...) { return false; });
  set_tags(0, {{"k", "voted"}});
  time.run_for(500ms);
  crash(with_servers({0}));
  for (auto host : ensemble)
    start_server(host);
  auto next = epoch(1) + 1;
  BOOST_REQUIRE(converge({1, 2}));
  BOOST_TEST(check.views_of(at(1).view.lineage()).at(next).find(at(0).status.id)->tags().at("k")
             == "voted");
}

BOOST_AUTO_TEST_CASE(a_server_that_lost_its_folder_votes_only_once_a_change_admits_it) {
  form(4);
  crash({ensemble[0], ensemble[1]});
  disks[ensemble[0]]->files.clear();
  start_server(ensemble[0]);
  crash({3});
  auto before = epoch();
  time.run_for(60s);
  BOOST_TEST(epoch() == before);
  BOOST_CHECK(server(0).status.state == member_state::joining);

  start_server(ensemble[1]);
  BOOST_TEST(all_are(ensemble, member_state::member));
  crash({ensemble[2], 2});
  BOOST_TEST(converge({0, 1}));
}

BOOST_AUTO_TEST_CASE(a_server_at_a_new_address_takes_the_seat_only_of_one_that_is_down) {
  form(4);
  auto old = std::exchange(ensemble[0], ensemble.back() + 1);
  start_server(ensemble[0]);
  BOOST_TEST(!all_are(ensemble, member_state::member));
  crash({old});
  BOOST_TEST(all_are(ensemble, member_state::member));
  crash({ensemble[1], 3});
  BOOST_TEST(converge({0, 1, 2}));
  ensemble[1] = old;
  start_server(old);
  BOOST_TEST(all_are({old}, member_state::evicted));
}

BOOST_AUTO_TEST_CASE(one_servers_bad_link_unseats_nobody_and_a_waiting_server_blocks_no_other) {
  form(4);
  auto old = std::exchange(ensemble[0], ensemble.back() + 1);
  start_server(ensemble[0]);
  split({old}, {ensemble[1]});
  time.run_for(60s);
  BOOST_CHECK(at(old).status.state == member_state::member);
  network.heal();
  ensemble[0] = old;
  crash({ensemble[1]});
  disks[ensemble[1]]->files.clear();
  start_server(ensemble[1]);
  BOOST_TEST(all_are(ensemble, member_state::member));
}

BOOST_AUTO_TEST_CASE(a_servers_old_reports_still_count_when_a_second_server_agrees) {
  form(8);
  crash({ensemble[2]});
  split({ensemble[0]}, hosts(0, 8));
  time.run_for(60s);
  crash(hosts(0, 8));
  BOOST_TEST(time.run_until([&] { return server(1).view.size() == 0; }, 60s));
}

BOOST_AUTO_TEST_CASE(two_servers_that_lost_their_folders_found_no_second_cluster) {
  form(2);
  crash(ensemble);
  for (auto host : {ensemble[0], ensemble[1]}) {
    disks[host]->files.clear();
    start_server(host);
  }
  time.run_for(60s);
  BOOST_TEST(check.lineages() == 1U);
  BOOST_TEST(server(0).status.detail.find("2 of 3 answer") != std::string::npos);

  disks[ensemble[2]]->files.clear();
  start_server(ensemble[2]);
  time.run_for(30s);
  BOOST_TEST(converged({0, 1}));
  BOOST_CHECK(at(0).view.lineage() == server(0).view.lineage());
}

BOOST_AUTO_TEST_CASE(polling_brings_the_view_that_no_push_did) {
  form(1);
  auto until = time.now() + 1s;
  filter<wire::decisions>([&](auto, auto, const auto&) { return time.now() > until; });
  set_tags(0, {{"k", "v"}});
  BOOST_TEST(time.run_until([&] { return at(0).view.members()[0].tags().contains("k"); }, 6s));
  BOOST_TEST((*at(0).count)[counter::fetches] >= 1U);
  BOOST_TEST(total(counter::snapshot_catch_ups) == 0U);
}

BOOST_AUTO_TEST_CASE(all_may_leave_and_the_lineage_goes_on) {
  form(5);
  leave(hosts(0, 5));
  BOOST_TEST(converge({}, 3s));
  BOOST_TEST(all_are(hosts(0, 5), member_state::left, 3s));
  start(5, {});
  BOOST_TEST(converge({5}));
  BOOST_TEST(check.lineages() == 1U);
}

BOOST_FIXTURE_TEST_CASE(a_key_rotation_includes_the_servers, cluster_fixture) {
  defaults.keys = {numbered_key(1)};
  convene(3);
  form(3);
  for (auto [step, key] :
       {std::pair{key_step::install, 2}, {key_step::use, 2}, {key_step::remove, 1}}) {
    manage_keys(0, {step, to_base64(numbered_key(key))},
                [](const caf::error& error) { BOOST_TEST(!error, describe(error)); });
    time.run_for(2s);
  }
  crash({2});
  BOOST_TEST(changes_until({0, 1}) == 1U);
  BOOST_TEST(total(counter::dropped_unauthenticated) == 0U);
}

BOOST_AUTO_TEST_SUITE_END()
