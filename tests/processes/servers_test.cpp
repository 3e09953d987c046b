// The logically centralized mode, on real processes.

#include <csignal>

#include "tests/processes/agents_fixture.hpp"
#include "tests/processes/scratch_folder.hpp"

using namespace rapid::test;

namespace {

struct servers_fixture : agents_fixture {
  const host_list servers{200, 201, 202};
  const std::string list = address_of(200) + "," + address_of(201) + "," + address_of(202);
  const std::vector<std::string> member_flags{"--ensemble", list, "--probe-interval", "300ms"};

  void serve(std::size_t host, std::size_t folder_of = 0) {
    run(host, {rapid_command, "ensemble", "--http", "off", "--probe-interval", "300ms", "--bind",
               address_of(host), "--peers", list, "--state-dir",
               scratch / std::to_string(folder_of == 0 ? host : folder_of)});
  }

  void form_with_servers(std::size_t size) {
    for (auto host : servers)
      serve(host);
    for (auto host : hosts(0, size))
      start(host, {}, member_flags);
    await_view(hosts(0, size));
  }

  scratch_folder scratch;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(servers_test, servers_fixture)

BOOST_AUTO_TEST_CASE(servers_survive_sigkill_under_churn_and_all_at_once_and_nobody_is_evicted) {
  form_with_servers(5);
  auto lineage = view().lineage;
  for (std::size_t round = 0; round < 12; ++round) {
    start(5 + round, {}, member_flags);
    wait([] { return false; }, static_cast<int>(round) * 7ms);
    at(servers[round % 3]).kill();
    serve(servers[round % 3]);
  }
  await_view(hosts(0, 17));
  // On a slow machine, each server above is killed before the last is up, which costs the quorum.
  auto is_lost = [&] { return !at(0).events().empty() && at(0).events().back() == "quorum-lost"; };
  await([&] { return !is_lost(); });
  for (auto host : servers)
    at(host).kill();
  await(is_lost);
  for (auto host : servers)
    serve(host);
  at(16).kill();
  await_view(hosts(0, 16));
  await([&] { return all_see(servers, 16); });
  BOOST_TEST(view().lineage == lineage);
  for (auto host : hosts(0, 16))
    BOOST_TEST(std::ranges::count(at(host).events(), "evicted") == 0);
}

BOOST_AUTO_TEST_CASE(all_members_may_die_and_the_next_is_the_first_again) {
  form_with_servers(10);
  for (auto host : hosts(0, 10))
    at(host).kill();
  await([&] { return all_see(servers, 0); });
  start(10, {}, member_flags);
  await_view({10});
  BOOST_TEST(view(10).lineage == view(0).lineage);
}

BOOST_AUTO_TEST_CASE(a_server_with_an_empty_folder_is_admitted_and_then_counts) {
  form_with_servers(3);
  at(200).kill();
  std::filesystem::remove_all(scratch / "200");
  serve(200);
  await([&] { return all_see(servers, 3); });
  at(201).signal(SIGTERM);
  BOOST_TEST(await_exit(201) == 0);
  at(2).kill();
  await_view({0, 1});

  serve(203, 201);
  BOOST_TEST(await_exit(203) == 1);
  BOOST_TEST(mentions(at(203).log(), "is of a server with the address " + address_of(201)));
}

BOOST_AUTO_TEST_CASE(a_server_syncs_its_ledger_anew_since_it_may_have_died_before_it_could) {
  form_with_servers(1);
  await([&] { return all_see(servers, 1); });
  at(200).kill();
  auto before = std::filesystem::last_write_time(scratch / "200/ledger");
  wait([] { return false; }, 20ms); // The file system's clock is coarse.
  serve(200);
  await([&] { return all_see(servers, 1); });
  BOOST_CHECK(std::filesystem::last_write_time(scratch / "200/ledger") > before);
}

BOOST_AUTO_TEST_CASE(an_agent_does_not_start_on_a_servers_folder) {
  form_with_servers(1);
  at(200).kill();
  auto ledger = scratch.read("200/ledger");
  start(1, {}, {"--state-dir", scratch / "200"});
  await([&] { return mentions(at(1).log(), "listening as") || mentions(at(1).log(), "rapid: "); });
  BOOST_TEST_REQUIRE(mentions(at(1).log(), "belongs to a server"), at(1).log());
  BOOST_TEST(await_exit(1) == 1);
  BOOST_TEST(scratch.read("200/ledger") == ledger);
}

BOOST_AUTO_TEST_CASE(an_ensemble_has_three_or_five_servers_and_each_a_folder) {
  run(0, {rapid_command, "ensemble", "--peers", "127.0.0.1:1,127.0.0.1:2", "--state-dir",
          scratch / "0"});
  BOOST_TEST(await_exit(0) == 2);
  BOOST_TEST(mentions(at(0).log(), "list all 3 or 5"));
  run(0, {rapid_command, "ensemble", "--peers", list});
  BOOST_TEST(await_exit(0) == 2);
  BOOST_TEST(mentions(at(0).log(), "state folder"));
}

BOOST_AUTO_TEST_SUITE_END()
