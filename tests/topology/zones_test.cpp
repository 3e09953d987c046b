#include <boost/test/unit_test.hpp>
#include <set>

#include "topology/configuration.hpp"
#include "topology/random_source.hpp"

using namespace rapid;
using namespace rapid::detail;

namespace {

/// An empty name stands for no tag.
configuration_ptr zoned(const std::vector<std::string>& zones, std::uint64_t seed) {
  random_source random{seed};
  configuration_data data{.lineage = {1, 1},
                          .at = epoch{1},
                          .id = {1, 1},
                          .parent = {},
                          .rules = {.topology = topology_kind::zones},
                          .members = {}};
  for (const auto& zone : zones)
    data.members.emplace_back(member_id{random.next(), random.next()},
                              address{std::array<std::uint8_t, 4>{127, 0, 0, 1},
                                      static_cast<std::uint16_t>(data.members.size() + 1)},
                              "", zone.empty() ? tag_map{} : tag_map{{"zone", zone}});
  return configuration::restore(data);
}

std::vector<std::string> evenly(std::size_t members, std::size_t zones) {
  std::vector<std::string> result;
  for (std::size_t i = 0; i < members; ++i)
    result.push_back(std::to_string(i % zones));
  return result;
}

std::size_t largest_share(const configuration& config) {
  std::size_t largest = 0;
  for (const auto& subject : config.members()) {
    std::map<std::string, std::size_t> shares;
    for (auto i : config.observers(subject.id()))
      largest = std::max(largest, ++shares[config[i].tags().at("zone")]);
  }
  return largest;
}

} // namespace

BOOST_AUTO_TEST_SUITE(zones_test)

BOOST_AUTO_TEST_CASE(with_five_zones_none_has_l_observers_and_with_fewer_they_share_evenly) {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    for (std::size_t zones : {5, 6, 20})
      BOOST_TEST(largest_share(*zoned(evenly(15 * seed, zones), seed)) <= 2U);
    BOOST_TEST(largest_share(*zoned(evenly(60, 3), seed)) == 4U);
  }
}

BOOST_AUTO_TEST_CASE(observers_are_distinct_and_subjects_are_their_inverse_for_any_tags) {
  random_source random{1};
  for (std::size_t size = 0; size < 40; ++size) {
    std::vector<std::string> zones(size);
    for (auto& zone : zones)
      zone = std::string(random.below(size % 7 + 1), 'z');
    auto config = zoned(zones, size);
    std::vector<std::vector<member_index>> inverse(size);
    for (member_index i = 0; i < size; ++i) {
      auto observers = config->observers((*config)[i].id());
      BOOST_TEST(std::set(observers.begin(), observers.end()).size() == config->observer_count());
      BOOST_TEST(std::ranges::count(observers, i) == 0);
      for (auto observer : observers)
        inverse[observer].push_back(i);
    }
    for (member_index i = 0; i < size; ++i)
      BOOST_TEST(config->subjects(i) == inverse[i]);
  }
}

BOOST_AUTO_TEST_CASE(a_stray_member_in_a_zone_of_its_own_does_not_observe_everybody) {
  auto zones = evenly(1000, 4);
  zones[0] = "typo";
  BOOST_TEST(zoned(zones, 1)->subjects(0).size() <= 40U);
}

BOOST_AUTO_TEST_SUITE_END()
