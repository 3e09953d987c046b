#include <boost/test/unit_test.hpp>

#include <rapid/keys.hpp>

#include "tests/processes/agents_fixture.hpp"
#include "tests/processes/network_namespace.hpp"
#include "tests/processes/scratch_folder.hpp"

using namespace rapid::test;

namespace {

struct addressing_fixture : agents_fixture {
  void agent(std::size_t host, std::vector<std::string> flags) {
    flags.insert(flags.begin(), {rapid_command, "agent", "--http", "off"});
    run(host, flags);
  }

  void expect_refusal(const std::vector<std::string>& flags, const std::string& cause) {
    agent(9, flags);
    BOOST_TEST(await_exit(9) == 2);
    BOOST_TEST(mentions(at(9).log(), cause), at(9).log());
  }

  scratch_folder scratch;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(addressing_test, addressing_fixture,
                         *boost::unit_test::precondition(may_set_faults))

BOOST_AUTO_TEST_CASE(ipv6_with_a_key_and_large_tags_needs_no_fragments_at_an_mtu_of_1280) {
  change_network("ip link set lo mtu 1280");
  const firewall cluster_rules{"meta l4proto udp meta length > 1280 drop"};
  auto key = scratch.write("key", rapid::generate_key());
  for (auto host : hosts(0, 12)) // The tags bring joins close to a datagram's limit, on both sides.
    agent(host, {"--bind", "[::1]:" + std::to_string(8000 + host), "--join", "[::1]:8000",
                 "--key-file", key, "--tag", "k=" + std::string(980 + 15 * host, 'x')});
  await_view(hosts(0, 12));
  BOOST_TEST(view().members.at(0).address == "[::1]:8000");
  at(11).kill();
  await_view(hosts(0, 11));
  change_network(
      "grep -q 'Ip6FragCreates[[:space:]]*0$' /proc/net/snmp6 && ip link set lo mtu 65536");
}

BOOST_AUTO_TEST_CASE(others_dial_the_advertised_address_through_a_translation) {
  const firewall cluster_rules{"ip daddr " + ip_of(7) + " meta l4proto { tcp, udp } dnat ip to "
                                   + address_of(1),
                               "nat hook output"};
  form(1);
  start(1, {0}, {"--advertise", ip_of(7) + ":8000"});
  await_view({0, 1});
  BOOST_TEST(view().joined.at(0).address == ip_of(7) + ":8000");
}

BOOST_AUTO_TEST_CASE(a_wildcard_advertises_the_one_private_address_and_never_guesses) {
  agent(1, {"--bind", "0.0.0.0", "--insecure"});
  await_log(1, "no private address");
  at(1).kill();
  expect_refusal({"--bind", "0.0.0.0", "--advertise", "127.0.0.1", "--insecure"},
                 "cannot dial loopback");
  change_network("ip address add 10.1.1.1/32 dev lo");
  expect_refusal({"--bind", "0.0.0.0"}, "--insecure");
  expect_refusal({"--advertise", "10.1.1.1"}, "--insecure");
  agent(0, {"--bind", "0.0.0.0", "--key-file", scratch.write("key", rapid::generate_key())});
  await_view({0});
  BOOST_TEST(view().members.at(0).address == "10.1.1.1:7946");
  change_network("ip address add 10.1.1.2/32 dev lo");
  expect_refusal({"--bind", "0.0.0.0:8000", "--insecure"},
                 "several private addresses (10.1.1.1, 10.1.1.2)");
  change_network("ip address del 10.1.1.1/32 dev lo; ip address del 10.1.1.2/32 dev lo");
}

BOOST_AUTO_TEST_CASE(a_joiner_with_one_protocol_blocked_stays_out_and_is_told_which) {
  form(2);
  const firewall cluster_rules{
      "ip daddr " + ip_of(2) + " udp dport 17946 drop\nip daddr " + ip_of(3)
      + " tcp dport 17946 drop\n"
        "ip saddr "
      + ip_of(4) + " udp dport 17946 drop\nip saddr " + ip_of(5) + " tcp dport 17946 drop"};
  for (auto host : hosts(2, 6))
    start(host, {0});
  for (auto host : hosts(2, 6))
    await_log(host, host % 2 == 0 ? "but UDP does not" : "but TCP does not");
  BOOST_TEST(view().size == 2U);
}

BOOST_AUTO_TEST_SUITE_END()
