#include <boost/test/unit_test.hpp>

#include "consensus/detection/alert_table.hpp"
#include "consensus/detection/cut_detection.hpp"
#include "tests/samples.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

/// Who reports whom, as (observer, subject).
using reports = std::set<std::pair<member_index, member_index>>;

alert alert_about(const configuration& config, member_index subject, const reports& all) {
  alert result{.subject = subject};
  for (auto observer : config.observers(config[subject].id()))
    result.sequences.push_back(all.contains({observer, subject}) ? 1 : 0);
  return result;
}

/// The first `count` observers report the subject.
alert reported(const configuration& config, member_index subject, std::size_t count) {
  auto result = alert_about(config, subject, {});
  std::fill_n(result.sequences.begin(), count, 1);
  return result;
}

/// The rule as it is stated, counting everything afresh at each step.
std::vector<candidate> naive_failing(const configuration& config, const reports& all) {
  auto scaled = config.rules().scaled_to(std::min(10U, config.size() - 1));
  auto from_outside = [&](member_index subject, const std::vector<member_index>& cut) {
    return std::ranges::count_if(
        all, [&](auto x) { return x.second == subject && !contains(cut, x.first); });
  };
  std::vector<std::pair<long, member_index>> order;
  for (member_index subject = 0; subject < config.size(); ++subject)
    order.emplace_back(from_outside(subject, {}), subject);
  std::sort(order.rbegin(), order.rend());
  std::vector<member_index> cut;
  for (auto [count, subject] : order) {
    cut.push_back(subject);
    if (std::ranges::any_of(cut, [&](auto x) { return from_outside(x, cut) < scaled.l; }))
      cut.pop_back();
  }
  std::vector<candidate> result;
  for (auto subject : cut) {
    auto tally = std::ranges::count_if(config.observers(config[subject].id()), [&](auto observer) {
      return all.contains({observer, subject}) || contains(cut, observer);
    });
    result.push_back({config[subject], tally >= scaled.h});
  }
  return result;
}

struct detection_fixture {
  configuration_ptr config = sample_configuration(1000);
  cut_detection detection{config, {}};
  instant start{1h};

  std::size_t removals_at(duration later) {
    auto change = detection.review(start + later).standing.change;
    return change ? change->removals().size() : 0;
  }
};

} // namespace

BOOST_AUTO_TEST_SUITE(cut_test)

BOOST_AUTO_TEST_CASE(the_tally_matches_a_naive_oracle_on_random_reports) {
  std::size_t stable = 0;
  std::size_t unstable = 0;
  for (std::uint64_t seed = 1; seed <= 400; ++seed) {
    random_source random{seed};
    auto config = sample_configuration(random.between(2, 40), seed);
    reports all;
    cut_tally tally{config};
    for (member_index subject = 0; subject < config->size(); ++subject) {
      auto share = random.pick(std::vector{0.0, 0.0, 0.1, 0.4, 0.95});
      for (auto observer : config->observers((*config)[subject].id()))
        if (random.chance(share))
          all.emplace(observer, subject);
      tally.record(alert_about(*config, subject, all));
    }
    auto failing = tally.assess().failing;
    BOOST_TEST((failing == naive_failing(*config, all)), "seed " << seed);
    for (const auto& subject : failing)
      ++(subject.stable ? stable : unstable);
  }
  BOOST_TEST(stable > 100U);
  BOOST_TEST(unstable > 100U);
}

BOOST_AUTO_TEST_CASE(ten_faulty_members_that_accuse_all_their_subjects_take_nobody_along) {
  for (std::uint64_t seed = 1; seed <= 300; ++seed) {
    auto config = sample_configuration(100, seed);
    reports all;
    cut_tally tally{config};
    for (member_index subject = 0; subject < 100; ++subject) {
      for (auto observer : config->observers((*config)[subject].id()))
        if (subject >= 90 || observer >= 90)
          all.emplace(observer, subject);
      tally.record(alert_about(*config, subject, all));
    }
    auto failing = tally.assess().failing;
    BOOST_TEST(failing.size() == 10U);
    for (const auto& subject : failing)
      BOOST_TEST(*config->find(subject.who.id()) >= 90U);
  }
}

BOOST_AUTO_TEST_CASE(tables_agree_whatever_the_order_and_a_withdrawn_report_stays_withdrawn) {
  auto config = sample_configuration(5);
  alert_table author{config, 0};
  std::vector<alert> sent;
  for (auto raised : {true, false, true, false}) {
    author.report((*config)[1], raised);
    author.report(sample_member(9), !raised);
    for (const auto& about : author.take_changes())
      sent.push_back(about);
  }
  for (std::uint64_t seed = 1; seed <= 50; ++seed) {
    random_source{seed}.shuffle(sent);
    alert_table copy{config, 2};
    for (const auto& about : sent)
      copy.merge(about);
    BOOST_CHECK(copy.all() == author.all());
    BOOST_TEST(copy.digest() == author.digest());
    BOOST_TEST(!copy.is_accused(1));
  }
}

BOOST_FIXTURE_TEST_CASE(a_stable_cut_waits_for_the_unstable_and_then_for_the_settle_time,
                        detection_fixture) {
  detection.record(reported(*config, 1, 9), start);
  detection.record(reported(*config, 2, 3), start);
  BOOST_TEST(removals_at(0s) == 0U);
  BOOST_TEST(removals_at(2s) == 0U);
  BOOST_CHECK(detection.review(start + 2s).reinforce == std::vector{(*config)[2].id()});
  detection.record(reported(*config, 2, 9), start + 2s);
  BOOST_TEST(removals_at(2050ms) == 0U);
  BOOST_TEST(removals_at(2100ms) == 2U);
}

BOOST_FIXTURE_TEST_CASE(the_deadline_promotes_an_unstable_subject_after_a_recheck,
                        detection_fixture) {
  detection.record(reported(*config, 1, 3), start);
  BOOST_TEST(removals_at(0s) == 0U);
  BOOST_TEST(detection.review(start + 7500ms).recheck.size() == 1U);
  BOOST_TEST(removals_at(7900ms) == 0U);
  BOOST_TEST(removals_at(8s) == 1U);
}

BOOST_FIXTURE_TEST_CASE(fewer_than_l_reports_never_remove_anybody, detection_fixture) {
  detection.record(reported(*config, 1, 2), start);
  BOOST_TEST(removals_at(0s) == 0U);
  BOOST_TEST(removals_at(1h) == 0U);
  BOOST_TEST(!detection.review(start + 1h).due);
}

BOOST_FIXTURE_TEST_CASE(a_succession_of_unstable_subjects_cannot_block_a_stable_one,
                        detection_fixture) {
  detection.record(reported(*config, 1, 10), start);
  for (member_index second = 0; second < 10; second += 3) {
    detection.record(reported(*config, 10 + second, 3), start + second * 1s);
    BOOST_TEST(removals_at(second * 1s) == 0U);
  }
  BOOST_TEST(removals_at(10s) >= 1U);
}

BOOST_FIXTURE_TEST_CASE(more_vouchers_put_off_a_cut_only_if_it_has_several_joiners,
                        detection_fixture) {
  auto vouch = [&](std::size_t joiner, std::size_t count, duration later) {
    alert about{.subject = no_index, .joiner = sample_member(joiner)};
    about.sequences.resize(10);
    std::fill_n(about.sequences.begin(), count, 1);
    detection.record(about, start + later);
  };
  auto joins_at = [&](duration later) {
    auto change = detection.review(start + later).standing.change;
    return change ? change->joins().size() : 0;
  };
  vouch(1000, 1, 0ms);
  vouch(1000, 10, 80ms);
  BOOST_TEST(joins_at(100ms) == 0U);
  BOOST_TEST(joins_at(110ms) == 1U);
  vouch(1001, 1, 200ms);
  vouch(1001, 10, 280ms);
  BOOST_TEST(joins_at(390ms) == 0U);
  BOOST_TEST(joins_at(400ms) == 2U);
}

BOOST_AUTO_TEST_SUITE_END()
