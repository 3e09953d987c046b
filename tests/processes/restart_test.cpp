// Founding, restarting and healing, on real processes.

#include <boost/test/unit_test.hpp>
#include <csignal>

#include "tests/processes/agents_fixture.hpp"
#include "tests/processes/network_namespace.hpp"
#include "tests/processes/scratch_folder.hpp"

using namespace rapid::test;
using boost::unit_test::precondition;

namespace {

/// Shortens every wait of the protocol.
const std::vector<std::string> brisk{"--probe-interval", "300ms"};

struct restart_fixture : agents_fixture {
  void stop(const host_list& group) {
    for (auto host : group)
      at(host).signal(SIGTERM);
    for (auto host : group)
      BOOST_TEST(await_exit(host) == 0);
  }

  std::size_t foundings(const host_list& group) const {
    return static_cast<std::size_t>(std::ranges::count_if(
        group, [&](auto host) { return mentions(at(host).log(), "founding the"); }));
  }

  scratch_folder scratch;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(restart_test, restart_fixture)

BOOST_AUTO_TEST_CASE(one_command_makes_one_cluster_through_rolling_and_full_restarts) {
  const auto all = hosts(0, 5);
  for (auto host : all)
    start(host, {host % 3, (host + 1) % 3, (host + 2) % 3});
  await_view(all);
  BOOST_TEST(foundings(all) == 1U);
  auto lineage = view().lineage;
  for (auto host : all) {
    stop({host});
    start(host, {0, 1, 2});
    await_view(all);
  }
  BOOST_TEST(view().lineage == lineage);
  stop(all);
  for (auto host : all)
    start(host, {0, 1, 2});
  await_view(all);
  BOOST_TEST(foundings(all) == 1U);
}

BOOST_AUTO_TEST_CASE(a_hundred_scale_down_to_three_at_once) {
  form(100, {"--events", "summary"});
  stop(hosts(0, 97));
  await_view(hosts(97, 100));
}

BOOST_AUTO_TEST_CASE(a_dns_name_founds_only_once_it_shows_a_majority, *precondition(may_mount)) {
  const mounted resolver{
      "--bind "
          + scratch.write("resolv.conf", "nameserver 127.0.0.1\noptions timeout:1 attempts:1\n"),
      "/etc/resolv.conf"};
  auto serve = [&](const host_list& group) {
    std::string records;
    for (auto host : group)
      records += ip_of(host) + " seeds.test\n";
    run(9, {"/usr/sbin/dnsmasq", "--no-daemon", "--conf-file=/dev/null", "--no-resolv",
            "--no-hosts", "--bind-interfaces", "--listen-address=127.0.0.1", "--local=/test/",
            "--addn-hosts=" + scratch.write("hosts", records)});
  };
  for (auto host : hosts(0, 3))
    start(host, {}, {"--join", "seeds.test:" + std::to_string(port), "--expect", "3"});
  await_log(0, "does not resolve");
  serve({0});
  await_log(0, "1 of 3 seeds answer");
  BOOST_TEST(foundings(hosts(0, 3)) == 0U);
  at(9).kill();
  serve(hosts(0, 3));
  await_view(hosts(0, 3));
  BOOST_TEST(foundings(hosts(0, 3)) == 1U);
}

BOOST_AUTO_TEST_CASE(a_process_knows_itself_under_another_name, *precondition(may_set_faults)) {
  for (std::size_t host : {0, 1})
    run(host, {rapid_command, "agent", "--http", "off", "--bind",
               "127.0.0.1:800" + std::to_string(host), "--join", "localhost:8000,localhost:8001"});
  await_view({0, 1});
}

BOOST_AUTO_TEST_CASE(a_founder_restarted_with_no_seeds_ends_up_in_the_old_cluster) {
  form(3, brisk);
  auto lineage = view().lineage;
  at(0).kill();
  start(0, {}, brisk);
  await_view(hosts(0, 3));
  BOOST_TEST(view().lineage == lineage);
}

BOOST_AUTO_TEST_CASE(with_rejoin_off_an_evicted_agent_exits_3) {
  form(3, {"--rejoin", "off", "--probe-interval", "300ms"});
  at(2).signal(SIGSTOP);
  await_view({0, 1});
  at(2).signal(SIGCONT);
  BOOST_TEST(await_exit(2) == 3);
}

BOOST_AUTO_TEST_CASE(a_minority_waits_and_is_back_when_the_partition_heals,
                     *precondition(may_set_faults)) {
  form(5, brisk);
  {
    const firewall cluster_rules{split({0, 1, 2}, {3, 4})};
    await_view({0, 1, 2});
    await_log(4, "reform the cluster from any one survivor");
  }
  await_view(hosts(0, 5));
  BOOST_TEST(at(4).events() == (std::vector<std::string>{"quorum-lost", "evicted"}));
}

BOOST_AUTO_TEST_CASE(a_minority_reforms_by_timeout_and_merges_back, *precondition(may_set_faults)) {
  form(5, {"--probe-interval", "300ms", "--reform-after", "1s"});
  auto lineage = view().lineage;
  {
    const firewall cluster_rules{split({0, 1, 2}, {3, 4})};
    await_view({0, 1, 2});
    await_view({3, 4});
    BOOST_TEST(view(4).forked_from == lineage);
  }
  await_view(hosts(0, 5));
  BOOST_TEST(view(4).lineage == lineage);
}

BOOST_AUTO_TEST_CASE(a_whole_cluster_that_is_suspended_evicts_nobody) {
  form(5, brisk);
  auto before = view().epoch;
  for (auto host : hosts(0, 5))
    at(host).signal(SIGSTOP);
  BOOST_TEST(!wait([&] { return view().epoch != before; }, 5s));
  for (auto host : hosts(0, 5))
    at(host).signal(SIGCONT);
  BOOST_TEST(!wait([&] { return view().epoch != before; }, 4s));
}

BOOST_AUTO_TEST_CASE(jumps_of_the_wall_clock_change_nothing) {
  for (auto host : hosts(0, 3))
    run(host,
        {"env", std::string{"LD_PRELOAD="} + RAPID_JUMPING_CLOCK, rapid_command, "agent", "--http",
         "off", "--probe-interval", "300ms", "--bind", address_of(host), "--join", address_of(0)});
  await_view(hosts(0, 3));
  auto before = view().epoch;
  BOOST_TEST(!wait([&] { return view().epoch != before; }, 4s));
  at(2).signal(SIGSTOP);
  await_view({0, 1});
  auto now = std::time(nullptr);
  BOOST_TEST(
      !mentions(at(0).log(), "[" + std::to_string(1900 + std::localtime(&now)->tm_year) + "-"));
}

BOOST_AUTO_TEST_SUITE_END()
