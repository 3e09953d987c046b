#include <boost/test/unit_test.hpp>

#include "consensus/agreement/vote_tally.hpp"
#include "consensus/mechanisms/gossip_pace.hpp"
#include "tests/samples.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

member_set set_of(member_index universe, unsigned bits) {
  member_set result{universe};
  for (member_index i = 0; i < universe; ++i)
    if ((bits >> i & 1U) != 0)
      result.insert(i);
  return result;
}

std::vector<unsigned> all_sets(member_index size, bool (*wanted)(const member_set&)) {
  std::vector<unsigned> result;
  for (unsigned bits = 0; bits < 1U << size; ++bits)
    if (wanted(set_of(size, bits)))
      result.push_back(bits);
  return result;
}

} // namespace

BOOST_AUTO_TEST_SUITE(votes_test)

BOOST_AUTO_TEST_CASE(quorums_intersect_as_fast_paxos_needs) {
  for (member_index size = 1; size <= 10; ++size) {
    auto classic = all_sets(size, is_classic_quorum);
    auto fast =
        all_sets(size, [](const member_set& x) { return x.size() >= fast_quorum(x.universe()); });
    auto meet = true;
    for (auto q : classic) {
      meet = meet && std::ranges::all_of(classic, [q](auto other) { return (q & other) != 0; });
      for (auto r : fast)
        meet = meet && std::ranges::all_of(fast, [=](auto other) { return (q & r & other) != 0; });
    }
    BOOST_TEST(meet, "size " << size);
    BOOST_TEST(classic.size() == 1U << (size - 1)); // Of any split, exactly one side.
  }
}

BOOST_AUTO_TEST_CASE(the_tally_matches_a_naive_oracle_under_reordering_and_duplication) {
  std::size_t winners = 0;
  for (std::uint64_t seed = 1; seed <= 300; ++seed) {
    random_source random{seed};
    auto size = static_cast<member_index>(seed == 1 ? 9000 : random.between(1, 70));
    std::map<change_digest, std::size_t> counts;
    std::vector<vote_bitmap> sent;
    vote_tally source{size};
    member_set absent{size};
    std::size_t undecided = 0;
    for (member_index voter = 0; voter < size; ++voter) {
      if (random.chance(0.1)) {
        random.chance(0.5) ? absent.insert(voter) : void(++undecided);
        continue;
      }
      const change_digest digest{1, random.chance(0.85) ? 1 : random.between(2, 3)};
      ++counts[digest];
      source.vote(digest, voter);
      for (const auto& part : source.take_changes())
        sent.insert(sent.end(), 2, part);
    }
    random.shuffle(sent);
    vote_tally tally{size};
    for (const auto& part : sent)
      tally.merge(part);
    std::optional<change_digest> winner;
    std::size_t best = 0;
    for (const auto& [digest, count] : counts) {
      winner = 4 * count > 3 * std::size_t{size} ? digest : winner;
      best = std::max(best, count);
    }
    BOOST_TEST((tally.winner() == winner), "seed " << seed);
    BOOST_TEST(tally.winnable(absent) == (4 * (best + undecided) > 3 * std::size_t{size}));
    BOOST_TEST(tally.digest() == source.digest());
    winners += winner ? 1 : 0;
  }
  BOOST_TEST(winners > 50U);
  BOOST_TEST(winners < 250U);
}

BOOST_AUTO_TEST_CASE(a_full_tally_still_learns_that_the_round_is_lost) {
  vote_tally source{200};
  vote_tally tally{200};
  for (member_index voter = 0; voter < 52; ++voter) {
    BOOST_TEST(tally.is_lost() == (voter > 50));
    source.vote({1, voter}, voter);
    tally.merge(source.take_changes().front());
  }
}

BOOST_AUTO_TEST_CASE(repairs_slow_down_while_differences_last) {
  using namespace std::chrono_literals;
  gossip_pace pace{timing{}};
  random_source random{1};
  instant now{1h};
  auto repairs_in = [&](duration span) {
    int repairs = 0;
    for (auto end = now + span; now < end; now += 10ms) {
      pace.note_difference(address{}, now);
      repairs += pace.take_repair(now, random) ? 1 : 0;
    }
    return repairs;
  };
  BOOST_TEST(repairs_in(1s) == 3);
  repairs_in(10s);
  BOOST_TEST(repairs_in(10s) == 5);
  now += 1min;
  BOOST_TEST(repairs_in(1s) == 3);
}

BOOST_AUTO_TEST_CASE(votes_of_members_that_do_not_exist_are_refused) {
  vote_tally tally{4};
  BOOST_CHECK(tally.merge({{1, 1}, 0, {0xf0}}) == merge_outcome::senseless);
  BOOST_CHECK(tally.merge({{1, 1}, 0, {0, 1}}) == merge_outcome::senseless);
  BOOST_TEST(!tally.winner());
}

BOOST_AUTO_TEST_SUITE_END()
