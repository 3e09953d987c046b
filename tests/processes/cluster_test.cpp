#include <fstream>
#include <iterator>

#include "tests/processes/agents_fixture.hpp"

using namespace rapid::test;

BOOST_FIXTURE_TEST_SUITE(cluster_test, agents_fixture)

BOOST_AUTO_TEST_CASE(ninety_nine_join_in_few_changes_and_ten_killed_go_in_one) {
  // The seed comes last, so that the others join at once however slowly processes start.
  for (auto host : hosts(1, 100))
    start(host, {0}, {"--events", "summary"});
  for (auto host : hosts(1, 100))
    await_log(host, "listening");
  start(0, {}, {"--events", "summary"});
  await_view(hosts(0, 100));
  auto before = view().epoch;
  BOOST_TEST(before - 1 <= 5U);
  for (auto host : hosts(90, 100))
    at(host).signal(SIGKILL);
  await_view(hosts(0, 90));
  BOOST_TEST(view().epoch == before + 1);
}

BOOST_AUTO_TEST_CASE(ten_of_a_hundred_cut_off_go_in_one_change,
                     *boost::unit_test::precondition(may_set_faults)) {
  form(100, {"--events", "summary"});
  auto before = view().epoch;
  const firewall cluster_rules{split(hosts(90, 100), hosts(0, 100))};
  await_view(hosts(0, 90));
  BOOST_TEST(view().epoch == before + 1);
  await([&] { return at(95).events() == std::vector<std::string>{"quorum-lost"}; });
  BOOST_TEST(view(95).epoch == before);
}

BOOST_AUTO_TEST_CASE(a_signal_is_a_graceful_leave) {
  form(5);
  for (auto [host, signal] : {std::pair{4U, SIGTERM}, {3U, SIGINT}}) {
    at(host).signal(signal);
    await_view(hosts(0, host));
    BOOST_TEST(view().removed.at(0).reason == "left");
    BOOST_TEST(view().removed.at(0).address == address_of(host));
    BOOST_TEST(await_exit(host) == 0);
  }
}

BOOST_AUTO_TEST_CASE(a_member_restarted_at_once_replaces_its_old_self) {
  form(5);
  auto old = view().members;
  at(4).kill();
  start(4, {0});
  await_view(hosts(0, 5));
  const auto& youngest = view().members.back();
  BOOST_TEST(youngest.address == address_of(4));
  BOOST_CHECK(std::ranges::find(old, youngest.id, &printed_member::id) == old.end());
}

BOOST_AUTO_TEST_CASE(a_stopped_member_is_told_of_its_eviction_and_comes_back) {
  form(4);
  at(3).signal(SIGSTOP);
  await_view(hosts(0, 3));
  at(3).signal(SIGCONT);
  await_view(hosts(0, 4));
  BOOST_TEST(at(3).events() == std::vector<std::string>{"evicted"});
}

BOOST_AUTO_TEST_CASE(the_demo_passes_its_own_checks) {
  run(0, {rapid_command, "demo"});
  BOOST_TEST(await_exit(0) == 0, at(0).log());
  BOOST_TEST(mentions(at(0).other_output(), "All 15 survivors agree"));
}

BOOST_AUTO_TEST_CASE(an_interrupted_demo_leaves_no_process_behind) {
  run(0, {rapid_command, "demo"});
  await([&] { return mentions(at(0).other_output(), "Killing"); });
  auto task = std::to_string(at(0).pid());
  std::ifstream list{"/proc/" + task + "/task/" + task + "/children"};
  const std::vector<pid_t> agents{std::istream_iterator<pid_t>{list}, {}};
  BOOST_TEST(agents.size() == 20U);
  at(0).signal(SIGINT);
  BOOST_TEST(await_exit(0) != 0);
  for (auto agent : agents)
    BOOST_TEST(kill(agent, 0) != 0);
}

BOOST_AUTO_TEST_SUITE_END()
