// Keys, and what comes from those who lack them.

#include <boost/test/unit_test.hpp>
#include <deque>

#include "messages/codec.hpp"
#include "tests/processes/application_fixture.hpp"
#include "tests/processes/raw_socket.hpp"
#include "tests/processes/scratch_folder.hpp"
#include "topology/address_text.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

struct strangers_fixture : application_fixture {
  address where(std::size_t host) const {
    return *detail::parse_host_and_port(address_of(host)).literal();
  }

  std::size_t peak_kib(std::size_t host) const {
    std::ifstream status{"/proc/" + std::to_string(at(host).pid()) + "/status"};
    std::string word;
    while (status >> word && word != "VmHWM:") {
    }
    status >> word;
    return std::stoul(word);
  }

  scratch_folder scratch;
  std::string key = generate_key();
  std::vector<std::string> keyed{"--key-file", scratch.write("key", key + "\n")};
};

std::string as_utf16(const std::string& text) {
  std::string bytes = "\xff\xfe";
  for (auto c : text)
    bytes += {c, '\0'};
  return bytes;
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(strangers_test, strangers_fixture)

BOOST_AUTO_TEST_CASE(a_key_file_may_be_saved_in_any_common_way) {
  run(9, {rapid_command, "keygen"});
  BOOST_TEST(await_exit(9) == 0);
  const std::vector<std::string> files{key, "\xef\xbb\xbf" + key + " \r\n", as_utf16(key + "\r\n"),
                                       "[\n \"" + key + "\",\r\n \""
                                           + at(9).other_output().substr(0, 44) + "\"]"};
  for (auto host : hosts(0, files.size()))
    start(host, {0}, {"--key-file", scratch.write(std::to_string(host), files[host])});
  await_view(hosts(0, files.size()));
}

BOOST_AUTO_TEST_CASE(a_bad_key_file_is_named_with_its_line_and_never_quoted) {
  for (const auto& text :
       {"\n" + key.substr(0, 40), "[\"" + key + "\",\n" + key + "]", "\n" + key + "\n" + key}) {
    start(0, {}, {"--key-file", scratch.write("bad", text)});
    BOOST_TEST(await_exit(0) == 2);
    BOOST_TEST(mentions(at(0).log(), scratch / "bad, line 2: "), at(0).log());
    BOOST_TEST(!mentions(at(0).log(), key.substr(0, 8)));
  }
}

BOOST_AUTO_TEST_CASE(both_sides_log_a_wrong_key_once_and_the_joiner_founds_nothing) {
  form(1, keyed);
  start(1, {0, 1}, {"--key-file", scratch.write("wrong", generate_key())});
  await_log(1, "it has another key or cluster name");
  await_log(0, "dropped a packet from " + ip_of(1) + ": its sender probably has another key");
  BOOST_TEST(at(0).log().find("dropped a packet") == at(0).log().rfind("dropped a packet"));
  BOOST_TEST(at(1).views().empty());
}

BOOST_AUTO_TEST_CASE(both_sides_log_another_protocol_version) {
  start(1, {2});
  await_log(1, "listening");
  form(1);
  // A later release's packet, with the joiner's address: the notice goes there.
  auto later = detail::wire::encode({where(1)}, detail::wire::probe{});
  later[1] = 9;
  raw_socket{where(0), SOCK_DGRAM}.send(later);
  await_log(0, address_of(1) + " speaks protocol version 9, and this release speaks 1");
  await_log(1, address_of(0) + " speaks protocol version 1");
}

BOOST_AUTO_TEST_CASE(keys_rotate_on_real_agents_are_stored_privately_and_never_logged) {
  form(2, keyed);
  keyed.insert(keyed.end(), {"--state-dir", scratch / "state"});
  start(2, {0}, keyed);
  auto node = spawn({.bind = address_of(3), .seeds = {address_of(0)}, .keys = {key}});
  await([&] { return all_see(hosts(0, 3), 4) && view_of(node).size() == 4; });
  auto before = view().epoch;
  auto fresh = generate_key();
  ask<key_census>(node, manage_keys{key_step::install, fresh});
  ask<key_census>(node, manage_keys{key_step::use, fresh});
  auto census = ask<key_census>(node, manage_keys{key_step::remove, key});
  BOOST_REQUIRE(census.keys.size() == 1U);
  BOOST_TEST((census.keys[0].fingerprint == key_fingerprint(fresh) && census.keys[0].used_by == 4));
  BOOST_TEST(view_of(node).epoch() == before);
  using std::filesystem::perms;
  BOOST_CHECK(std::filesystem::status(scratch / "state/keys").permissions()
              == (perms::owner_read | perms::owner_write));
  await_log(2, "the keys have changed");
  BOOST_TEST((!mentions(at(2).log(), key) && !mentions(at(2).log(), fresh)));
  at(2).kill();
  start(2, {0}, keyed);
  await([&] { return all_see(hosts(0, 3), 4); });
}

BOOST_AUTO_TEST_CASE(floods_evict_nobody_take_bounded_memory_and_let_a_join_through) {
  form(3, keyed);
  auto before = view().epoch;
  auto calm_kib = peak_kib(0);
  const raw_socket junk{where(0), SOCK_DGRAM};
  std::deque<raw_socket> held;
  std::size_t opened = 0;
  auto flood = [&] {
    for (int i = 0; i < 500; ++i)
      junk.send(std::string{"\0\1", 2} + std::string(1000, 'x'));
    for (auto& link : held)
      link.send("x");
    for (int i = 0; i < 20; ++i, ++opened)
      held.emplace_back(where(0), SOCK_STREAM).send(i % 2 == 0 ? "" : std::string{"\1\0\0\0", 4});
    while (held.size() > 800)
      held.pop_front();
  };
  await([&] { return flood(), opened >= 5000; });
  start(3, {0}, keyed);
  await([&] { return flood(), all_see(hosts(0, 4), 4); });
  BOOST_TEST(view().epoch == before + 1);
#if !defined(__SANITIZE_ADDRESS__)                                                                 \
    && !defined(__SANITIZE_THREAD__) // These hold on to freed memory.
  BOOST_TEST(peak_kib(0) < calm_kib + 16384);
#endif
  BOOST_TEST(calm_kib > 0U);
}

BOOST_AUTO_TEST_SUITE_END()
