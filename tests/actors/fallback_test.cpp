#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

/// Two halves of ten members see different requests, and vote for different changes. Nobody has
/// heard a vote yet.
void provoke_conflict(cluster_fixture& c) {
  c.form(10);
  c.network.set_tap([](const address& from, const address& to, const std::string& bytes) {
    auto body = std::get<wire::packet>(wire::decode(bytes)).body;
    return !std::holds_alternative<wire::votes>(body)
           && (!std::holds_alternative<wire::alerts>(body)
               || (host_of(from) < 5) == (host_of(to) < 5));
  });
  for (auto host : hosts(0, 10))
    c.set_tags(host, {{"k", "v"}});
  c.time.run_for(400ms);
}

bool all_tagged(const view& latest) {
  return std::ranges::all_of(latest.members(),
                             [](const member& who) { return who.tags().contains("k"); });
}

/// Crashes the sender of the first `Body`, once it has reached `reached` members.
template <class Body>
void coordinator_dies_at(std::size_t reached) {
  for_seeds(5, [reached](cluster_fixture& c) {
    provoke_conflict(c);
    std::optional<std::size_t> victim;
    std::size_t passed = 0;
    c.filter<Body>([&](std::size_t from, auto, const auto&) {
      if (!victim) {
        victim = from;
        c.time.after(0s, [&c, from] { c.crash({from}); });
      }
      return from != victim || passed++ < reached;
    });
    BOOST_REQUIRE(c.time.run_until([&] { return c.running().size() == 9; }, 10s));
    BOOST_TEST(c.changes_until(c.running()) >= 1U);
    BOOST_TEST(all_tagged(c[c.running().front()].view));
    BOOST_TEST(c.total(counter::fallback_decisions) >= 1U);
    c.network.set_tap(nullptr);
  });
}

} // namespace

BOOST_AUTO_TEST_SUITE(fallback_test)

BOOST_AUTO_TEST_CASE(when_too_many_crash_for_a_fast_quorum_the_fallback_decides) {
  for (std::size_t crashed : {16, 24}) {
    for_seeds(10, [crashed](cluster_fixture& c) {
      c.form(50);
      auto all = hosts(0, 50);
      c.time.random().shuffle(all);
      all.resize(crashed);
      c.crash(all);
      BOOST_TEST(c.changes_until(c.running()) <= 3U);
      BOOST_TEST(c.total(counter::fallback_decisions) >= 1U);
    });
  }
}

BOOST_AUTO_TEST_CASE(conflicting_proposals_end_in_one_decision) {
  for_seeds(10, [](cluster_fixture& c) {
    provoke_conflict(c);
    auto before = c.epoch();
    auto fast = c.total(counter::fast_decisions);
    BOOST_REQUIRE(c.time.run_until([&] { return c.epoch() > before; }, 5s, 1ms));
    BOOST_TEST(c.total(counter::fast_decisions) == fast);
    BOOST_TEST(c.total(counter::fallback_decisions) == 1U);
    c.network.set_tap(nullptr);
    c.time.run_for(10s);
    BOOST_TEST(c.converged(hosts(0, 10)));
    BOOST_TEST(all_tagged(c[0].view));
  });
}

BOOST_AUTO_TEST_CASE(a_ballot_succeeds_though_a_round_trip_outlasts_the_first_ones) {
  for_seeds(5, [](cluster_fixture& c) {
    provoke_conflict(c);
    c.network.set_tap([&c, late = std::make_shared<bool>()](const address& from, const address& to,
                                                            const std::string& bytes) {
      auto body = std::get<wire::packet>(wire::decode(bytes)).body;
      auto is_answer = std::holds_alternative<detail::promise>(body)
                       || std::holds_alternative<detail::accepted>(body);
      if (std::exchange(*late, false) || !is_answer)
        return true;
      c.time.after(2500ms, [=, &c] {
        *late = true;
        c.network.carry(from, to, std::make_shared<const std::string>(bytes),
                        wire::channel::datagram);
      });
      return false;
    });
    BOOST_TEST(c.time.run_until([&c, before = c.epoch()] { return c.epoch() > before; }, 20s));
  });
}

BOOST_FIXTURE_TEST_CASE(votes_are_not_passed_on_once_no_change_can_win, cluster_fixture) {
  // Each votes for its own request, which makes more proposals than a tally holds.
  form(50);
  std::size_t votes = 0;
  network.set_tap([&](const address&, const address&, const std::string& bytes) {
    auto body = std::get<wire::packet>(wire::decode(bytes)).body;
    votes += std::holds_alternative<wire::votes>(body) ? 1 : 0;
    return !std::holds_alternative<wire::alerts>(body)
           && !std::holds_alternative<detail::prepare>(body);
  });
  for (auto host : hosts(0, 50))
    set_tags(host, {{"k", "v"}});
  time.run_for(3s);
  BOOST_TEST(std::exchange(votes, 0) > 0U);
  time.run_for(5s);
  BOOST_TEST(votes == 0U);
  network.set_tap(nullptr);
}

BOOST_FIXTURE_TEST_CASE(an_overdue_change_does_not_make_everybody_call_everybody, cluster_fixture) {
  // The cause may be overload, which that would keep up for ever.
  form(100);
  std::map<std::size_t, std::size_t> calls;
  network.set_tap([&](const address& from, const address&, const std::string& bytes) {
    auto body = std::get<wire::packet>(wire::decode(bytes)).body;
    if (auto* probe = std::get_if<wire::probe>(&body);
        probe != nullptr && probe->purpose == wire::probe_purpose::roll_call)
      ++calls[host_of(from)];
    return !std::holds_alternative<wire::votes>(body)
           && !std::holds_alternative<detail::prepare>(body);
  });
  crash({99});
  time.run_for(35s);
  BOOST_TEST(calls.size() == 10U); // The observers of the dead.
  for (auto [host, probes] : calls)
    BOOST_TEST(probes <= 3 * 99U);
  network.set_tap(nullptr);
  BOOST_TEST(converge(hosts(0, 99)));
}

BOOST_AUTO_TEST_CASE(the_coordinator_may_die_at_any_step) {
  for (std::size_t reached : {0, 3, 9}) {
    coordinator_dies_at<detail::prepare>(reached);
    coordinator_dies_at<detail::accept>(reached);
  }
  coordinator_dies_at<wire::decisions>(0);
}

BOOST_AUTO_TEST_CASE(members_agree_whether_they_first_heard_of_a_restart_or_of_the_crash) {
  for_seeds(5, [](cluster_fixture& c) {
    c.form(5);
    // For a while, each survivor hears reports about only one of the two. Both are replaced, so all
    // propose the same change, but for different failures.
    auto until = c.time.now() + 14s;
    auto hidden = std::make_shared<std::size_t>();
    c.network.set_tap([&c, until, hidden, before = c[0].view](
                          const address& from, const address& to, const std::string& bytes) {
      auto packet = std::get<wire::packet>(wire::decode(bytes));
      auto* news = std::get_if<wire::alerts>(&packet.body);
      auto is_hidden = [&](const detail::alert& x) {
        return !x.joiner
               && host_of(before.members()[x.subject].address()) == (host_of(to) == 1 ? 3 : 4);
      };
      if (c.time.now() > until || news == nullptr || std::erase_if(news->list, is_hidden) == 0)
        return true;
      ++*hidden;
      c.network.carry(from, to,
                      std::make_shared<const std::string>(wire::encode(packet.head, packet.body)),
                      wire::channel::datagram);
      return false;
    });
    c.crash({3, 4});
    c.start(3, {0});
    c.start(4, {0});
    BOOST_TEST(c.converge(hosts(0, 5), 30s));
    BOOST_TEST(*hidden > 0U);
  });
}

BOOST_FIXTURE_TEST_CASE(with_a_majority_dead_nothing_is_published, cluster_fixture) {
  form(9);
  auto before = epoch();
  crash(hosts(4, 9));
  time.run_for(60s);
  for (auto host : hosts(0, 4)) {
    BOOST_TEST(epoch(host) == before);
    BOOST_CHECK(at(host).status.state == member_state::no_quorum);
  }
}

BOOST_AUTO_TEST_SUITE_END()
