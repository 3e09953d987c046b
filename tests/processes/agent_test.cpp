#include "tests/processes/agents_fixture.hpp"

using namespace rapid::test;

BOOST_FIXTURE_TEST_SUITE(agent_test, agents_fixture)

BOOST_AUTO_TEST_CASE(events_carry_names_tags_and_the_differences) {
  form(1);
  start(1, {0}, {"--name", "db \"1\"", "--tag", "role=db", "--tag", "url=a=b,c"});
  await_view({0, 1});
  BOOST_TEST(view().members.at(0).name == address_of(0));
  const auto& joined = view().joined.at(0);
  BOOST_TEST(joined.name == "db \"1\"");
  BOOST_CHECK(
      (joined.tags == std::map<std::string, std::string>{{"role", "db"}, {"url", "a=b,c"}}));
  BOOST_TEST(at(0).other_output().empty());
}

BOOST_AUTO_TEST_CASE(summary_omits_the_lists_and_off_prints_nothing) {
  start(0, {}, {"--events", "summary"});
  start(1, {0}, {"--events", "off"});
  await([&] { return all_see({0}, 2); });
  at(1).signal(SIGTERM);
  BOOST_TEST(await_exit(1) == 0);
  BOOST_TEST(view().members.empty());
  BOOST_TEST(at(1).views().empty());
}

BOOST_AUTO_TEST_CASE(wrong_usage_exits_2_with_one_line_that_names_the_cause) {
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"--bind", "127.0.0.1:99999"}, "the port '99999'"},
      {{"--bind", "127.0.0.300"}, "neither an IP address nor a host name"},
      {{"--join", "127.0.0.1:x"}, "invalid seed '127.0.0.1:x'"},
      {{"--join", "0.0.0.0"}, "nobody can be reached there"},
      {{"--bind", "127.0.0.1:0", "--advertise", "0.0.0.0"}, "others cannot dial it"},
      {{"--tag", "role"}, "write KEY=VALUE"},
      {{"--tag", "k=" + std::string(5000, 'x')}, "the limit is 4096"},
      {{"--cluster", ""}, "it is empty"},
      {{"--state-dir", ""}, "it is empty"},
      {{"--reform-after", "5"}, "not a duration"},
      {{"--key-file", "/"}, "cannot read /"},
      {{"--events", "all"}, "full|summary|off"},
      {{"--bnid"}, "--bnid"}};
  for (auto [command, cause] : cases) {
    command.insert(command.begin(), {rapid_command, "agent"});
    run(0, command);
    BOOST_TEST(await_exit(0) == 2);
    BOOST_TEST(mentions(at(0).log(), cause), at(0).log());
    BOOST_TEST(std::ranges::count(at(0).log(), '\n') == 1);
  }
}

BOOST_AUTO_TEST_CASE(a_port_in_use_exits_1) {
  form(1);
  run(1, {rapid_command, "agent", "--bind", address_of(0)});
  BOOST_TEST(await_exit(1) == 1);
  BOOST_TEST(mentions(at(1).log(), "cannot bind " + address_of(0) + ": Address already in use"));
}

BOOST_AUTO_TEST_CASE(a_joiner_with_no_seed_in_reach_says_why_and_keeps_trying) {
  start(1, {0});
  await_log(1, "no answer from " + address_of(0));
  BOOST_TEST(at(1).views().empty());
  start(0, {});
  await_view({0, 1});
}

BOOST_AUTO_TEST_CASE(clusters_with_different_names_never_mix_and_both_sides_say_so) {
  form(1);
  start(1, {0}, {"--cluster", "other"});
  await_log(0, "it asks for the cluster 'other'");
  await_log(1, "not named 'other'");
  BOOST_TEST(view().size == 1U);
}

BOOST_AUTO_TEST_CASE(a_second_signal_exits_at_once) {
  form(3);
  at(0).signal(SIGSTOP);
  at(1).signal(SIGSTOP);
  at(2).signal(SIGTERM);
  await_log(2, "leaving");
  at(2).signal(SIGTERM);
  BOOST_TEST(await_exit(2) == 128 + SIGTERM);
}

BOOST_AUTO_TEST_CASE(a_reader_that_stalls_does_not_stall_the_member) {
  // Its output goes to a pipe that nobody reads, and a few views with large tags fill that.
  const std::vector<std::string> flags{"--tag", "k=" + std::string(4000, 'x')};
  run(0, {"bash", "-c",
          "mkfifo \"${f:=$(mktemp -u)}\"; exec 3<>\"$f\"; rm \"$f\"; exec " + rapid_command
              + " agent --bind " + address_of(0) + " >&3 2>&3"});
  for (auto host : hosts(1, 9)) {
    start(host, {0}, flags);
    await([&] { return all_see(hosts(1, host + 1), host + 1); });
  }
  at(0).signal(SIGTERM);
  BOOST_TEST(await_exit(0) == 0);
  await_view(hosts(1, 9));
  BOOST_TEST(view(1).removed.at(0).reason == "left");
}

BOOST_AUTO_TEST_SUITE_END()
