#pragma once

#include "apps/sim/checked_application.hpp"
#include "apps/sim/simulated_client.hpp"
#include "tests/actors/cluster_fixture.hpp"

namespace rapid::test {

/// Checked applications on a simulated cluster, with their messages on its network.
struct applications_fixture : cluster_fixture {
  using cluster_fixture::cluster_fixture;

  /// Starts a member on that host, or another in place of its last.
  checked_application& add(std::size_t host, bool is_host = true, std::size_t seed = 0) {
    auto& run = start(host, host == seed ? host_list{} : host_list{seed});
    auto& made = all.emplace_back(*run.member, run.process, instances, limits);
    if (is_host)
      made.host(speed);
    latest[host] = &made;
    return made;
  }

  void form_hosts(std::size_t size) {
    for (auto host : hosts(0, size)) {
      add(host);
      BOOST_REQUIRE(converge(hosts(0, host + 1)));
    }
    time.run_for(8s);
  }

  checked_application& app(std::size_t host) const { return *latest.at(host); }

  /// How long a request takes to be answered. It must be, with no error.
  duration time_to_answer(const checked_application& caller, const std::string& key) {
    auto began = time.now();
    auto failed = caller.results().failed;
    caller.call(key);
    BOOST_REQUIRE(time.run_until([&] { return !caller.has_open_requests(); }, 30s, 1ms));
    BOOST_TEST(caller.results().failed == failed, describe(caller.results().last_error));
    return time.now() - began;
  }

  /// Keys that the view of host 0 puts on that host.
  std::vector<std::string> keys_on(std::size_t host, std::size_t count = 1) const {
    std::vector<std::string> keys;
    for (int key = 0; keys.size() < count && key < 100000; ++key)
      if (auto owner = app(0).node().locate_entity("many", "", std::to_string(key));
          owner && owner->address() == address_of(host))
        keys.push_back(std::to_string(key));
    BOOST_REQUIRE(keys.size() == count);
    return keys;
  }

  std::shared_ptr<pattern_checker> instances = std::make_shared<pattern_checker>(check);
  patterns::options limits;
  checked_application::pace speed;
  std::deque<checked_application> all;
  std::map<std::size_t, checked_application*> latest;
};

} // namespace rapid::test
