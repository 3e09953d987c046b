#include <boost/test/unit_test.hpp>
#include <xxhash.h>

#include "messages/stored.hpp"
#include "tests/processes/agents_fixture.hpp"
#include "tests/processes/network_namespace.hpp"
#include "tests/processes/scratch_folder.hpp"

using namespace rapid::test;
namespace stored = rapid::detail::stored;

namespace {

struct folder_fixture : agents_fixture {
  std::size_t peers_stored() const {
    auto content = stored::decode_peers(scratch.read("state/peers"));
    return content.index() == 0 ? std::get<0>(content).addresses.size() : 0;
  }

  scratch_folder scratch;
  std::vector<std::string> flags{"--state-dir", scratch / "state"};
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(state_folder_test, folder_fixture)

BOOST_AUTO_TEST_CASE(a_member_finds_its_cluster_when_its_seed_is_gone) {
  form(4);
  start(4, {0}, flags);
  await([&] { return peers_stored() == 4; });
  at(0).kill();
  at(4).kill();
  start(4, {0}, flags);
  await_view(hosts(1, 5));
}

BOOST_AUTO_TEST_CASE(a_second_agent_is_locked_out) {
  form(1, flags);
  start(1, {0}, flags);
  BOOST_TEST(await_exit(1) == 1);
  BOOST_TEST(mentions(at(1).log(), "another member uses the state folder"));
}

BOOST_AUTO_TEST_CASE(a_damaged_file_is_reported_and_kept) {
  std::filesystem::create_directory(scratch / "state");
  scratch.write("state/peers", "RAPIDP junk, and more junk");
  form(1);
  start(1, {0}, flags);
  await_log(1, "peers is damaged");
  await([&] { return peers_stored() == 1; });
  BOOST_TEST(scratch.read("state/peers.damaged") == "RAPIDP junk, and more junk");
}

BOOST_AUTO_TEST_CASE(a_file_of_a_later_release_stops_the_start_and_stays_as_it_is) {
  std::string file{"RAPIDP\0\3", 8};
  auto sum = XXH3_64bits(file.data(), file.size());
  for (int shift = 56; shift >= 0; shift -= 8)
    file += static_cast<char>(sum >> shift);
  std::filesystem::create_directory(scratch / "state");
  scratch.write("state/peers", file);
  start(0, {}, flags);
  BOOST_TEST(await_exit(0) == 1);
  BOOST_TEST(mentions(at(0).log(), "a later release wrote"));
  BOOST_TEST(scratch.read("state/peers") == file);
}

BOOST_AUTO_TEST_CASE(a_full_disk_is_reported_and_loses_nothing,
                     *boost::unit_test::precondition(may_mount)) {
  std::filesystem::create_directory(scratch / "state");
  const mounted disk{"-t tmpfs -o size=64k tmpfs", scratch / "state"};
  form(1);
  start(1, {0}, flags);
  await([&] { return peers_stored() == 1; });
  scratch.write("state/ballast", std::string(100000, 'x'));
  start(2, {0});
  await_log(1, "No space left on device");
  await_view(hosts(0, 3));
  BOOST_TEST(peers_stored() == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
