#pragma once

#include <boost/test/unit_test.hpp>

#include "apps/sim/simulated_cluster.hpp"
#include "messages/codec.hpp"

namespace rapid::test {

using namespace sim;
using namespace std::chrono_literals;
namespace wire = detail::wire;

/// A simulated cluster that fails the test if any invariant breaks.
struct cluster_fixture : simulated_cluster {
  explicit cluster_fixture(std::uint64_t seed = 1) : simulated_cluster(seed) {}
  cluster_fixture(const cluster_fixture&) = delete;
  cluster_fixture& operator=(const cluster_fixture&) = delete;

  // NOLINTNEXTLINE(bugprone-exception-escape): BOOST_ERROR does not throw.
  ~cluster_fixture() {
    for (const auto& broken : check.violations())
      BOOST_ERROR(broken.invariant << ": " << broken.detail);
  }

  node& at(std::size_t host) const { return (*this)[host]; }
  std::uint64_t epoch(std::size_t host = 0) const { return at(host).view.epoch(); }

  /// Boots, and runs until all is quiet.
  void form(std::size_t size) {
    launch(size);
    BOOST_REQUIRE(converge(hosts(0, size)));
    time.run_for(3s + time.random().within(1s));
  }

  /// How many view changes it takes until only `rest` is left, with time for any that would follow.
  std::uint64_t changes_until(const host_list& rest, duration limit = 60s) {
    auto before = epoch(rest.front());
    protect(rest);
    BOOST_REQUIRE(converge(rest, limit));
    time.run_for(15s);
    BOOST_REQUIRE(converged(rest));
    return epoch(rest.front()) - before;
  }

  bool says(std::size_t host, std::string_view words) const {
    return at(host).status.detail.find(words) != std::string::npos;
  }

  bool reaches(std::size_t host, member_state state, duration limit = 30s) {
    return time.run_until([&] { return at(host).status.state == state; }, limit);
  }

  /// Starts the hosts 0 to `size` - 1, which all list the first `seeds` of them.
  void form_from_seeds(std::size_t size, std::size_t seeds) {
    for (auto host : hosts(0, size))
      start(host, hosts(0, seeds));
    BOOST_REQUIRE(converge(hosts(0, size)));
    time.run_for(3s + time.random().within(1s));
  }

  /// Drops all streams to and from that host.
  void block_streams(std::size_t host) {
    auto touches = [host](auto from, auto to) {
      return host_of(from) == host || host_of(to) == host;
    };
    network.add({.applies = touches, .loss = 1, .only = wire::channel::stream});
  }

  /// Drops each packet that has one of these bodies, until the next `set_tap`.
  template <class... Bodies>
  void drop_all() {
    network.set_tap([](const address&, const address&, const std::string& bytes) {
      auto body = std::get<wire::packet>(wire::decode(bytes)).body;
      return !(std::holds_alternative<Bodies>(body) || ...);
    });
  }

  /// Shows each packet with a `Body` to `pass`, which says whether to let it through.
  template <class Body, class Pass>
  void filter(Pass pass) {
    network.set_tap([pass](const address& from, const address& to, const std::string& bytes) {
      auto packet = std::get<wire::packet>(wire::decode(bytes));
      const auto* body = std::get_if<Body>(&packet.body);
      return body == nullptr || pass(host_of(from), host_of(to), *body);
    });
  }
};

/// Runs a story on each of the seeds 1 to `seeds`.
template <class Story>
void for_seeds(std::uint64_t seeds, Story story) {
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    BOOST_TEST_CONTEXT("seed " << seed) {
      cluster_fixture cluster{seed};
      story(cluster);
    }
  }
}

} // namespace rapid::test
