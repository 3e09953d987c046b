#include <boost/test/unit_test.hpp>

#include <set>

#include "consensus/agreement/paxos_acceptor.hpp"
#include "consensus/agreement/paxos_coordinator.hpp"
#include "tests/samples.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

struct paxos_fixture {
  change_ptr x = make_change({sample_member(101)});
  change_ptr y = make_change({sample_member(102)});
  std::vector<paxos_acceptor> acceptors;

  void close_fast_round(const std::vector<change_ptr>& votes) {
    for (const auto& vote : votes)
      acceptors.emplace_back(static_cast<member_index>(acceptors.size()), vote);
  }

  member_index size() const { return static_cast<member_index>(acceptors.size()); }
  proposal own(const change_ptr& change) const { return {change, member_set{size()}}; }

  /// Asks twice, as a coordinator that lacks a body does.
  void gather(paxos_coordinator& coordinator, const std::vector<member_index>& from,
              std::uint64_t failure_digest = 0) {
    for (int pass = 0; pass < 2; ++pass)
      for (auto i : from)
        if (auto reply = acceptors[i].answer(prepare{coordinator.number(), coordinator.wanted()},
                                             failure_digest);
            reply.index() == 0)
          coordinator.record(std::get<promise>(reply));
  }

  void propose(paxos_coordinator& coordinator, const std::vector<member_index>& to) {
    for (auto i : to)
      if (auto reply = acceptors[i].answer(accept{coordinator.number(), coordinator.value()});
          reply.index() == 0)
        coordinator.record(std::get<accepted>(reply));
  }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(paxos_test, paxos_fixture)

BOOST_AUTO_TEST_CASE(a_change_that_may_have_won_the_fast_round_is_proposed_again) {
  close_fast_round({y, x, x, x, x});
  paxos_coordinator coordinator{{1, 0}, 5};
  gather(coordinator, {0, 1, 2});
  BOOST_TEST(coordinator.choose(own(y), false));
  BOOST_CHECK(coordinator.value()->digest() == x->digest());
}

BOOST_AUTO_TEST_CASE(more_promises_can_free_a_patient_coordinator_from_stale_votes) {
  close_fast_round({nullptr, x, x, nullptr, nullptr});
  paxos_coordinator coordinator{{1, 0}, 5};
  gather(coordinator, {0, 1, 2});
  BOOST_TEST(!coordinator.choose(own(y), true));
  gather(coordinator, {3});
  BOOST_TEST(coordinator.choose(own(y), true));
  BOOST_CHECK(coordinator.value() == y);
}

BOOST_AUTO_TEST_CASE(a_promise_counts_once_however_often_it_comes) {
  close_fast_round({nullptr, nullptr, nullptr, nullptr, nullptr});
  paxos_coordinator coordinator{{1, 0}, 5};
  gather(coordinator, {0, 1, 1, 1, 0});
  BOOST_TEST(!coordinator.choose(own(x), false));
}

BOOST_AUTO_TEST_CASE(failures_need_a_quorum_that_is_outside_the_cut_and_sees_them_too) {
  close_fast_round({nullptr, nullptr, nullptr, nullptr, nullptr});
  auto cut = own(x);
  cut.absent.insert(4);
  cut.failure_digest = 77;
  paxos_coordinator coordinator{{1, 0}, 5};
  gather(coordinator, {0, 1, 4}, 77);
  gather(coordinator, {2, 3}, 0);
  BOOST_TEST(!coordinator.choose(cut, false));
  gather(coordinator, {2}, 77);
  BOOST_TEST(coordinator.choose(cut, false));
}

BOOST_AUTO_TEST_CASE(no_interleaving_of_coordinators_chooses_two_changes) {
  std::size_t decisions = 0;
  for (std::uint64_t seed = 1; seed <= 3000; ++seed) {
    random_source random{seed};
    acceptors.clear();
    std::vector<change_ptr> votes(random.between(1, 8));
    for (auto& vote : votes)
      vote = random.pick(std::vector<change_ptr>{x, x, x, y, nullptr});
    close_fast_round(votes);
    std::set<change_digest> chosen;
    for (const auto& change : {x, y})
      if (std::ranges::count(votes, change) >= fast_quorum(size()))
        chosen.insert(change->digest());
    std::vector<paxos_coordinator> coordinators;
    for (std::uint32_t round = 1; round <= 4; ++round)
      coordinators.emplace_back(ballot{round, 0}, size());
    for (std::size_t step = 0; step < 120; ++step) {
      auto& coordinator = coordinators[std::min<std::size_t>(3, step / 40 + random.below(2))];
      const std::vector someone{static_cast<member_index>(random.below(size()))};
      coordinator.value() ? propose(coordinator, someone) : gather(coordinator, someone);
      coordinator.choose(own(make_change({sample_member(step)})), false);
      if (coordinator.is_decided())
        chosen.insert(coordinator.value()->digest());
    }
    BOOST_TEST(chosen.size() <= 1U, "seed " << seed);
    decisions += chosen.size();
  }
  BOOST_TEST(decisions > 2500U);
}

BOOST_AUTO_TEST_SUITE_END()
