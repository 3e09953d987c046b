#pragma once

#include <sstream>

#include <boost/test/unit_test.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/typed_event_based_actor.hpp>
#include <rapid/patterns.hpp>
#include <rapid/testing.hpp>
#include <spdlog/logger.h>
#include <spdlog/sinks/ostream_sink.h>

#include "tests/patterns/require_success.hpp"

namespace rapid::test {

using namespace std::chrono_literals;

struct purse {
  int balance = 0;
};

template <class Inspector>
auto inspect(Inspector& f, purse& x) {
  return rapid::portable::fields(f, x.balance);
}

/// What the instances write to. It is a base, so that it outlives them.
struct state_records {
  std::ostringstream log;
  std::vector<std::string> events;
};

/// Hosts of the entities `purse`, and a client, on the installed test kit.
struct state_fixture : state_records, testing::cluster {
  using purse_state = patterns::stored<purse>;
  using answer = std::shared_ptr<std::optional<caf::expected<int>>>;

  explicit state_fixture(std::uint64_t seed = 1) : cluster(caf::actor_system_config{}, seed) {}

  /// It takes an amount to add and save, or nothing for the balance. `extend` may add to that.
  caf::behavior keep_purse(caf::event_based_actor* self, const purse_state& state) {
    state.on_stop([this, state](patterns::stop_reason reason) {
      events.push_back(state.key() + " " + to_string(reason));
    });
    const caf::message_handler usual{
        [=](const std::string&, int amount) { return state.save_then(state->balance += amount); },
        [=](const std::string&) { return state->balance; }};
    return extend ? extend(self, state).or_else(usual) : usual;
  }

  /// Starts a member that hosts nothing yet.
  const patterns::node& add_member(const std::string& name = "") {
    options given{.name = name};
    given.logger =
        std::make_shared<spdlog::logger>("", std::make_shared<spdlog::sinks::ostream_sink_st>(log));
    members.push_back(start(given));
    nodes.push_back(*patterns::start(members.back(), limits));
    if (!purses)
      purses = patterns::start(start({.client = true}))->entities("purse", "");
    return nodes.back();
  }

  void add_host(const std::string& name = "") {
    auto error = add_member(name).host_entities<purse>(
        "purse", hosting, [this](caf::event_based_actor* self, const purse_state& state) {
          return keep_purse(self, state);
        });
    BOOST_TEST_REQUIRE(!error, describe(error));
    advance(2s);
  }

  void add_hosts(int count) {
    for (int i = 0; i < count; ++i)
      add_host("host" + std::to_string(i));
    advance(4s);
  }

  void leave_host(std::size_t which) {
    BOOST_REQUIRE(ask_and_wait<void>(members.at(which).actor(), leave{}));
  }

  /// Crashes every member, and forgets the client.
  void crash_all() {
    for (const auto& each : std::exchange(members, {}))
      crash(each);
    nodes.clear();
    purses = nullptr;
  }

  template <class... Parts>
  answer send(const Parts&... request) {
    auto result = std::make_shared<answer::element_type>();
    system().spawn([=, to = purses](caf::event_based_actor* self) {
      self->request(to, caf::infinite, request...)
          .then([result](int value) { result->emplace(value); },
                [result](const caf::error& error) { result->emplace(error); });
    });
    return result;
  }

  caf::expected<int> await(const answer& result) {
    BOOST_REQUIRE(advance_until([&] { return result->has_value(); }));
    return **result;
  }

  int value_of(const answer& result) {
    auto got = await(result);
    BOOST_TEST_REQUIRE(static_cast<bool>(got), (got ? "" : describe(got.error())));
    return *got;
  }

  template <class... Parts>
  int ask(const std::string& key, const Parts&... request) {
    return value_of(send(key, request...));
  }

  void expect_error(const answer& result, errc code, const std::string& words) {
    auto got = await(result);
    BOOST_REQUIRE(!got);
    BOOST_TEST((got.error() == code), describe(got.error()));
    BOOST_TEST(describe(got.error()).find(words) != std::string::npos, describe(got.error()));
  }

  /// A key that is on that member, by the view of the last.
  std::string key_on(std::size_t which, int skipped = 0) const {
    for (int key = 0;; ++key)
      if (nodes.back().locate_entity("purse", "", std::to_string(key))->address()
              == members.at(which).address()
          && skipped-- == 0)
        return std::to_string(key);
  }

  std::uint64_t counted(std::size_t which, const std::string& name) {
    return ask_and_wait<counter_values>(members.at(which).actor(), get_counters{})
        ->by_name.at(name);
  }

  bool has_logged(const std::string& words) const {
    return log.str().find(words) != std::string::npos;
  }

  long times_told(const std::string& event) const { return std::ranges::count(events, event); }

  patterns::options limits;
  patterns::host_options hosting;
  std::function<caf::message_handler(caf::event_based_actor*, const purse_state&)> extend;
  std::vector<membership> members;
  std::vector<patterns::node> nodes;
  caf::actor purses;
};

struct store_fixture : state_fixture {
  store_fixture() { hosting.store = store; }

  std::shared_ptr<testing::simulated_store> store = std::make_shared<testing::simulated_store>();
};

} // namespace rapid::test
