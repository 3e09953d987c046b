#include <boost/test/unit_test.hpp>

#include "tests/samples.hpp"
#include "topology/attributes.hpp"
#include "topology/history.hpp"

using namespace rapid;
using namespace rapid::test;

BOOST_AUTO_TEST_SUITE(configuration_test)

BOOST_AUTO_TEST_CASE(applying_changes_gives_what_a_snapshot_gives) {
  random_source random{7};
  auto config = sample_configuration(30);
  std::size_t next_number = 30;
  for (int round = 0; round < 100; ++round) {
    std::vector<member> joins{sample_member(next_number++), sample_member(next_number++)};
    std::vector<removal> removals;
    std::vector<member> updates;
    for (const auto& who : config->members()) {
      if (random.chance(0.06))
        removals.push_back({who.id()});
      else if (random.chance(0.05))
        updates.push_back(with_tags(who, {{"round", std::to_string(round)}}));
    }
    auto child = config->apply(*make_change(joins, removals, updates));
    BOOST_TEST(child->size() == config->size() + 2 - removals.size());
    BOOST_CHECK(child->at() == next(config->at()) && child->data().parent == config->id());
    auto rebuilt = configuration::restore(child->data());
    BOOST_TEST(rebuilt->bytes() == child->bytes());
    for (member_index i = 0; i < child->size(); ++i) {
      BOOST_CHECK(child->observers((*child)[i].id()) == rebuilt->observers((*child)[i].id()));
      BOOST_CHECK(child->find((*child)[i].id()) == i && child->find((*child)[i].address()) == i);
    }
    config = child;
  }
}

BOOST_AUTO_TEST_CASE(the_id_depends_on_the_change_but_not_on_its_order) {
  auto config = sample_configuration(3);
  auto id_after = [&](std::vector<member> joins, removal_reason reason) {
    return config->apply(*make_change(std::move(joins), {{(*config)[0].id(), reason}}))->id();
  };
  auto x = sample_member(3);
  auto y = sample_member(4);
  auto id = id_after({x, y}, removal_reason::left);
  BOOST_CHECK(id == id_after({y, x}, removal_reason::left));
  BOOST_CHECK(id != id_after({x, y}, removal_reason::failed));
  BOOST_CHECK(id != id_after({x, with_tags(y, {{"a", "b"}})}, removal_reason::left));
}

BOOST_AUTO_TEST_CASE(a_change_that_would_break_the_configuration_is_not_permitted) {
  auto config = sample_configuration(3);
  const auto& old = (*config)[1];
  const member successor{{9, 9}, old.address()};
  auto stranger = sample_member(5);
  for (const auto& change : {make_change({}), make_change({old}), make_change({successor}),
                             make_change({stranger, stranger}), make_change({}, {{stranger.id()}}),
                             make_change({}, {{old.id()}, {old.id()}}),
                             make_change({}, {}, {stranger}), make_change({}, {{old.id()}}, {old}),
                             make_change({}, {}, {member{old.id(), stranger.address()}})})
    BOOST_TEST(!config->permits(*change));
  BOOST_TEST(config->permits(*make_change({successor}, {{old.id()}})));
}

BOOST_AUTO_TEST_CASE(a_snapshot_with_one_member_twice_is_refused) {
  auto data = sample_configuration(3)->data();
  data.members.push_back(data.members.front());
  BOOST_TEST(!configuration::restore(data));
}

BOOST_AUTO_TEST_CASE(history_vouches_only_for_what_it_retains) {
  history past{epoch{1}, 2};
  for (std::size_t i = 1; i <= 3; ++i)
    BOOST_TEST(past.append({{}, make_change({}, {{sample_member(i).id()}})}) == (i == 3 ? 1U : 0U));
  BOOST_TEST(past.since(epoch{2})->size() == 2U);
  BOOST_TEST(!past.never_removed(sample_member(9).id(), epoch{1}));
  BOOST_TEST(past.never_removed(sample_member(9).id(), epoch{2}));
  BOOST_TEST(!past.never_removed(sample_member(2).id(), epoch{2}));
  BOOST_TEST(past.never_removed(sample_member(2).id(), epoch{3}));
}

BOOST_AUTO_TEST_SUITE_END()
