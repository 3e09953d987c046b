#include "consensus/keys/key_edit.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

BOOST_AUTO_TEST_SUITE(key_edit_test)

BOOST_AUTO_TEST_CASE(an_edit_of_the_key_file_does_not_undo_a_rotation) {
  auto ring = [](std::initializer_list<std::uint8_t> numbers) {
    keyring keys;
    for (auto number : numbers)
      keys.push_back({{number}});
    return keys;
  };
  // The file had key 1, and a rotation has replaced that by key 2.
  auto after = [&](const keyring& edited) {
    return keys_after_edit(fingerprints(ring({1})), ring({2}), edited);
  };
  BOOST_CHECK(after(ring({1})) == ring({2}));
  BOOST_CHECK(after(ring({1, 3})) == ring({2, 3}));
  BOOST_CHECK(after(ring({3, 1, 2})) == ring({3, 2}));
  BOOST_CHECK(keys_after_edit(fingerprints(ring({1, 2})), ring({1, 2}), ring({2})) == ring({2}));
}

BOOST_AUTO_TEST_SUITE_END()
