#pragma once

#include <csignal>

#include "local_cluster/local_cluster.hpp"
#include "tests/processes/network_namespace.hpp"

namespace rapid::test {

using namespace local;
using namespace std::chrono_literals;

inline const std::string rapid_command = RAPID_BIN_DIR "/rapid";

/// No test asserts a speed. This only ends one that would hang.
inline constexpr auto patience = 120s;

inline bool mentions(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

/// Real agents, which fail the test if any two ever disagree.
struct agents_fixture : local_cluster {
  agents_fixture() : local_cluster(rapid_command) {}
  agents_fixture(const agents_fixture&) = delete;
  agents_fixture& operator=(const agents_fixture&) = delete;

  // NOLINTNEXTLINE(bugprone-exception-escape): BOOST_CHECK does not throw.
  ~agents_fixture() { BOOST_CHECK(agreed()); }

  agent_process& at(std::size_t host) const { return (*this)[host]; }
  const printed_view& view(std::size_t host = 0) const { return at(host).views().back(); }

  void await(const std::function<bool()>& done) { BOOST_REQUIRE(wait(done, patience)); }
  void await_view(const host_list& group) {
    await([&] { return all_see(group, group.size()); });
  }
  void await_log(std::size_t host, const std::string& part) {
    BOOST_TEST_REQUIRE(wait([&] { return mentions(at(host).log(), part); }, patience),
                       part << " in " << at(host).log());
  }

  int await_exit(std::size_t host) {
    await([&] { return at(host).exit_status().has_value(); });
    return *at(host).exit_status();
  }

  void form(std::size_t size, const std::vector<std::string>& flags = {}) {
    start(0, {}, flags);
    await_view({0});
    for (auto host : hosts(1, size))
      start(host, {0}, flags);
    await_view(hosts(0, size));
  }

  /// The hosts' addresses as an nftables set.
  std::string set_of(const host_list& group) const {
    std::string text;
    for (auto host : group)
      text += (text.empty() ? "{ " : ", ") + ip_of(host);
    return text + " }";
  }

  /// Rules that drop all packets between two groups.
  std::string split(const host_list& one, const host_list& other) const {
    return "ip saddr " + set_of(one) + " ip daddr " + set_of(other) + " drop\nip saddr "
           + set_of(other) + " ip daddr " + set_of(one) + " drop";
  }
};

} // namespace rapid::test
