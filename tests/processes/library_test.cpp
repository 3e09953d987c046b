#include <atomic>
#include <fstream>
#include <sstream>

#include <caf/actor_registry.hpp>
#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/scoped_actor.hpp>
#include <rapid/rapid.hpp>

#include "tests/processes/application_fixture.hpp"
#include "tests/processes/raw_socket.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

std::string read_source(const std::string& path) {
  std::ifstream file{RAPID_SOURCE_DIR "/" + path};
  return {std::istreambuf_iterator<char>{file}, {}};
}

} // namespace

BOOST_AUTO_TEST_SUITE(library_test)

BOOST_FIXTURE_TEST_CASE(several_members_live_in_one_actor_system, application_fixture) {
  auto first = spawn({.bind = "127.0.0.1:0"});
  auto second = spawn(
      {.bind = "127.0.0.1:0", .seeds = {"localhost:" + std::to_string(first.address().port())}});
  await([&] { return view_of(first).size() == 2 && view_of(second).size() == 2; });
  BOOST_CHECK(view_of(first).id() == view_of(second).id());
}

#if CAF_MAJOR_VERSION >= 1

// Otherwise the system can stop its scheduler with some of them in the queue, and then hangs.
BOOST_FIXTURE_TEST_CASE(the_actor_system_waits_for_all_of_a_members_actors, application_fixture) {
  auto node = spawn({.bind = "127.0.0.1:0"});
  await([&] { return view_of(node).size() == 1; });
  await([&] {
    return system.registry().running()
           >= count(node, "actors_started") - count(node, "actors_ended");
  });
  caf::anon_send_exit(node.actor(), caf::exit_reason::kill);
  await([&] { return system.registry().running() == 0; });
}

#endif

BOOST_FIXTURE_TEST_CASE(impossible_options_give_an_error_that_names_the_cause,
                        application_fixture) {
  const std::vector<std::pair<options, std::string>> cases{
      {{.high_mark = 11}, "K=10 H=11 L=3: they must satisfy 1 <= L <= H <= K"},
      {{.low_mark = 0}, "L=0"},
      {{.observers = 0}, "K=0"},
      {{.probe_interval = 1ms}, "probe interval of 1 ms"},
      {{.keys = {"c2hvcnQ="}}, "not 16, 24 or 32 bytes in base64"},
      {{.expect = 3}, "there are none"},
      {{.profile = "moon"}, "lan or wan"},
      {{.name = std::string(300, 'x')}, "invalid name: it has 300 bytes"},
      {{.bind = ""}, "the host is missing"}};
  for (const auto& [given, cause] : cases) {
    auto node = spawn_membership(system, given);
    BOOST_REQUIRE(!node);
    BOOST_CHECK(node.error() == errc::invalid_option);
    BOOST_TEST(mentions(describe(node.error()), cause), describe(node.error()));
#if CAF_MAJOR_VERSION >= 1
    BOOST_TEST(mentions(to_string(node.error()), "rapid::errc"));
#else
    BOOST_TEST(system.render(node.error()) == describe(node.error()));
#endif
  }
}

BOOST_FIXTURE_TEST_CASE(bad_bytes_on_either_socket_are_dropped_and_counted, application_fixture) {
  auto node = spawn({.bind = address_of(0)});
  raw_socket{node.address(), SOCK_DGRAM}.send("junk");
  raw_socket{node.address(), SOCK_DGRAM}.send(std::string(5000, 'x'));
  raw_socket{node.address(), SOCK_STREAM}.send("GET / HTTP/1.1\r\n\r\n"); // Announces a gigabyte.
  raw_socket{node.address(), SOCK_STREAM}.send({"\0\0\0\x09half", 8});
  await([&] {
    return count(node, "dropped_malformed") == 2 && count(node, "dropped_oversized") == 2;
  });
  start(1, {0});
  await([&] { return view_of(node).size() == 2; });
  BOOST_TEST(view_of(node).epoch() == 2U);
}

BOOST_AUTO_TEST_CASE(the_caf_command_line_and_config_file_override_the_code) {
  caf::actor_system_config config;
  configure(config);
  std::istringstream file{"rapid {\n  name = \"from file\"\n  tags = [\"a=1\", \"b=2\"]\n}\n"};
  BOOST_REQUIRE(!config.parse(
      {"--rapid.bind=127.0.0.1:0", "--rapid.probe-interval=200ms", "--rapid.rejoin=off"}, file));
  caf::actor_system system{config};
  auto node =
      spawn_membership(system, {.bind = "nonsense!", .name = "from code", .tags = {{"c", "3"}}});
  BOOST_REQUIRE(node);
  caf::scoped_actor self{system};
  node->views().join(self);
  self->receive([](const view_change& change) {
    BOOST_TEST(change.joined.at(0).name() == "from file");
    BOOST_CHECK((change.joined.at(0).tags() == tag_map{{"a", "1"}, {"b", "2"}, {"c", "3"}}));
  });
  node->views().leave(self);
  self->send(node->actor(), leave{});
}

BOOST_AUTO_TEST_CASE(a_mistake_in_the_caf_config_is_an_error_that_names_it) {
  for (const auto& [line, cause] :
       {std::pair{"state_dir = \"x\"", "there is no option rapid.state_dir"},
        {"rejoin = \"never\"", "neither on nor off"}}) {
    caf::actor_system_config config;
    configure(config);
    std::istringstream file{std::string{"rapid {\n"} + line + "\n}\n"};
    BOOST_REQUIRE(!config.parse({"--rapid.bind=127.0.0.1:0"}, file));
    caf::actor_system system{config};
    auto node = spawn_membership(system);
    BOOST_REQUIRE(!node);
    BOOST_TEST(mentions(describe(node.error()), cause), describe(node.error()));
  }
}

BOOST_FIXTURE_TEST_CASE(the_papers_join_calls_back_and_leaves_with_its_session, agents_fixture) {
  form(1);
  std::atomic<std::size_t> size = 0;
  auto session = join(address_of(1), {address_of(0)}, [&](const view_change& change) {
    size = change.view.size();
    throw std::runtime_error("on purpose");
  });
  BOOST_REQUIRE(session);
  start(2, {1});
  await([&] { return size == 3; });
  BOOST_CHECK(session->status().state == member_state::member);
  session->leave();
  BOOST_CHECK(session->status().state == member_state::left);
  await_view({0, 2});
  BOOST_TEST(view().removed.at(0).reason == "left");
}

BOOST_FIXTURE_TEST_CASE(the_examples_run, agents_fixture) {
  run(0, {RAPID_BIN_DIR "/join_with_callback", address_of(0)});
  run(1, {RAPID_BIN_DIR "/watch_views", "--rapid.bind=" + address_of(1),
          "--rapid.seeds=" + address_of(0)});
  await([&] { return mentions(at(1).other_output(), "epoch 2: size 2"); });
  at(0).close_input();
  BOOST_TEST(await_exit(0) == 0);
  await([&] { return mentions(at(1).other_output(), address_of(0) + " left"); });
}

BOOST_AUTO_TEST_CASE(the_readme_quotes_the_example_as_it_is_compiled) {
  auto example = read_source("apps/examples/watch_views.cpp");
  BOOST_TEST(!example.empty());
  BOOST_TEST(std::ranges::count(example, '\n') < 50);
  BOOST_TEST(mentions(read_source("README.md"), example));
}

BOOST_AUTO_TEST_SUITE_END()
