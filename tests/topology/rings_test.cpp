#include <cmath>
#include <numeric>
#include <set>

#include <boost/test/unit_test.hpp>

#include "tests/samples.hpp"
#include "topology/overlay.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

/// The paper's λ/d: the second largest eigenvalue, in absolute value, of the monitoring graph's
/// adjacency matrix divided by its degree. By power iteration, away from the first eigenvector.
double second_eigenvalue(const configuration& config) {
  std::vector<std::vector<member_index>> neighbours(config.size());
  for (member_index subject = 0; subject < config.size(); ++subject) {
    for (auto observer : config.observers(config[subject].id())) {
      neighbours[subject].push_back(observer);
      neighbours[observer].push_back(subject);
    }
  }
  auto length = [](const std::vector<double>& x) {
    return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0));
  };
  std::vector<double> first;
  std::vector<double> x;
  random_source random{1};
  for (const auto& list : neighbours) {
    first.push_back(std::sqrt(static_cast<double>(list.size())));
    x.push_back(static_cast<double>(random.below(2001)) - 1000);
  }
  for (int step = 0; step < 500; ++step) {
    auto along =
        std::inner_product(x.begin(), x.end(), first.begin(), 0.0) / std::pow(length(first), 2);
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] -= along * first[i];
    auto norm = length(x);
    std::vector<double> y(x.size());
    for (std::size_t i = 0; i < x.size(); ++i)
      for (auto j : neighbours[i])
        y[i] += x[j] / (first[i] * first[j] * norm);
    x = y;
  }
  return length(x);
}

} // namespace

BOOST_AUTO_TEST_SUITE(rings_test)

BOOST_AUTO_TEST_CASE(the_monitoring_graph_is_an_expander) {
  for (std::size_t size : {50, 100, 1000, 2000}) {
    for (std::uint64_t seed = 1; seed <= 3; ++seed) {
      auto ratio = second_eigenvalue(*sample_configuration(size, seed));
      BOOST_TEST(ratio < 0.45);
      BOOST_TEST(ratio > 0.3); // No graph of this degree does much better, so the method works.
    }
  }
}

BOOST_AUTO_TEST_CASE(observers_are_distinct_and_subjects_are_their_inverse) {
  for (member_index size = 1; size <= 40; ++size) {
    auto config = sample_configuration(size, size);
    std::vector<std::multiset<member_index>> watched(size);
    for (member_index subject = 0; subject < size; ++subject) {
      auto observers = config->observers((*config)[subject].id());
      BOOST_TEST(std::set(observers.begin(), observers.end()).size() == std::min(10U, size - 1));
      BOOST_TEST(!contains(observers, subject));
      for (auto observer : observers)
        watched[observer].insert(subject);
    }
    for (member_index observer = 0; observer < size; ++observer) {
      auto subjects = config->subjects(observer);
      BOOST_CHECK(std::multiset(subjects.begin(), subjects.end()) == watched[observer]);
    }
    auto temporary = config->observers(sample_member(999).id());
    BOOST_TEST(std::set(temporary.begin(), temporary.end()).size() == std::min(10U, size));
  }
}

BOOST_AUTO_TEST_CASE(marks_scale_to_few_observers) {
  const std::vector<watermarks> expected{{1, 1, 1}, {2, 2, 2}, {3, 3, 2},
                                         {4, 4, 2}, {7, 7, 3}, {10, 9, 3}};
  for (const auto& scaled : expected)
    BOOST_CHECK(cluster_rules{}.scaled_to(scaled.k) == scaled);
}

BOOST_AUTO_TEST_CASE(gossip_reaches_everybody_through_three_peers_each) {
  auto config = sample_configuration(300);
  random_source random{1};
  std::vector<member_index> reached{17};
  for (std::size_t i = 0; i < reached.size(); ++i) {
    auto peers = gossip_peers(*config, reached[i], random, [](auto) { return false; });
    BOOST_TEST(peers.size() == 3U);
    for (const auto& peer : peers)
      if (!contains(reached, *config->find(peer)))
        reached.push_back(*config->find(peer));
  }
  BOOST_TEST(reached.size() == 300U);
}

BOOST_AUTO_TEST_CASE(each_newcomer_is_welcomed_once_and_nobody_welcomes_more_than_two) {
  std::vector<member> joins;
  for (std::size_t i = 3; i < 200; ++i)
    joins.push_back(sample_member(i));
  auto config = sample_configuration(3)->apply(*make_change(joins));
  std::multiset<address> welcomed;
  for (member_index i = 0; i < config->size(); ++i) {
    auto targets = welcome_targets(*config, i);
    BOOST_TEST(targets.size() <= 2U);
    welcomed.insert(targets.begin(), targets.end());
  }
  BOOST_TEST(welcomed.size() == joins.size());
  for (const auto& who : joins)
    BOOST_TEST(welcomed.count(who.address()) == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
