#pragma once

#include <boost/test/unit_test.hpp>
#include <caf/send.hpp>
#include <caf/typed_event_based_actor.hpp>

#include <rapid/patterns.hpp>
#include <rapid/testing.hpp>

#include "tests/patterns/require_success.hpp"

namespace rapid::test {

using namespace std::chrono_literals;

/// Answers with the number of its member.
using service = caf::typed_actor<rapid::portable::signature<int(std::string)>>;

/// Members that run the patterns, on the installed test kit.
struct patterns_fixture : testing::cluster {
  struct outcome {
    std::optional<int> value;
    caf::error error;

    bool is_known() const { return value || error; }
  };

  explicit patterns_fixture(std::uint64_t seed = 1) : cluster(seed) {}

  void add(const std::string& role = "worker") {
    members.push_back(start({.tags = {{"role", role}}}));
    nodes.push_back(*patterns::start(members.back(), limits));
    advance(3s);
  }

  std::shared_ptr<outcome> send(const service& to, const std::string& key = "key") {
    auto result = std::make_shared<outcome>();
    system().spawn([=](caf::event_based_actor* self) {
      self->request(to, caf::infinite, key)
          .then([result](int value) { result->value = value; },
                [result](caf::error& error) { result->error = error; });
    });
    return result;
  }

  outcome await(const std::shared_ptr<outcome>& result, std::chrono::nanoseconds limit = 20s) {
    BOOST_REQUIRE(advance_until([&] { return result->is_known(); }, limit));
    return *result;
  }

  int ask(const service& to, const std::string& key = "key", std::chrono::nanoseconds limit = 20s) {
    auto result = await(send(to, key), limit);
    BOOST_TEST_REQUIRE(!result.error, describe(result.error));
    return *result.value;
  }

  patterns::options limits;
  std::vector<membership> members;
  std::vector<patterns::node> nodes;
};

} // namespace rapid::test
