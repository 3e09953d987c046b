// Runs a cluster of two on sockets, and two more in the test kit.

#include <future>
#include <iostream>

#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>
#include <rapid/patterns.hpp>
#include <rapid/rapid.hpp>
#include <rapid/testing.hpp>

#ifdef WITH_OPTIONAL_LIBRARIES
#include <rapid/http.hpp>
#include <rapid/postgres.hpp>
#include <rapid/sqlite.hpp>
#endif

using namespace std::chrono_literals;

bool two_members_meet() {
  std::promise<void> met;
  auto first = rapid::join("127.0.0.1:0", {}, [](const rapid::view_change&) {});
  auto second = rapid::join("127.0.0.1:0", {to_string(first->address())},
                            [&](const rapid::view_change& change) {
                              if (change.view.size() == 2)
                                met.set_value();
                            });
  return met.get_future().wait_for(2min) == std::future_status::ready;
}

bool a_crash_is_noticed() {
  std::size_t size = 0;
  rapid::testing::cluster cluster;
  auto members = std::vector{cluster.start(), cluster.start(), cluster.start()};
  members[0].views().join(cluster.system().spawn([&size]() -> caf::behavior {
    return {[&size](const rapid::view_change& change) { size = change.view.size(); }};
  }));
  auto formed = cluster.advance_until([&] { return size == 3; });
  cluster.crash(members[2]);
  cluster.advance(2s);
  return formed && size == 2;
}

bool an_entity_answers() {
  const caf::actor_system_config config; // Yours, with its message types.
  rapid::testing::cluster cluster{config};
  auto host = rapid::patterns::start(cluster.start());
  auto client = rapid::patterns::start(cluster.start({.client = true}));
  auto error = host->host_entities("double", "", 1min,
                                   [](caf::event_based_actor*, const rapid::patterns::instance&) {
                                     return caf::behavior{[](int number) { return 2 * number; }};
                                   });
  return !error && cluster.ask_and_wait<int>(client->entities("double", ""), 21) == 42;
}

bool a_full_store_loses_nothing() {
  rapid::testing::cluster cluster;
  auto store = std::make_shared<rapid::testing::simulated_store>();
  auto host = rapid::patterns::start(cluster.start());
  auto error = host->host_entities<int>(
      "sum", {.store = store},
      [](caf::event_based_actor*, const rapid::patterns::stored<int>& sum) {
        return caf::behavior{[sum](int, int amount) { return sum.save_then(*sum += amount); }};
      });
  auto sums = host->entities("sum", "");
  cluster.ask_and_wait<int>(sums, 7, 1);
  store->set_faults({.is_full = true});
  auto refused = cluster.ask_and_wait<int>(sums, 7, 10);
  store->set_faults({});
  return !error && !refused && cluster.ask_and_wait<int>(sums, 7, 100) == 101;
}

int main() {
  auto ok = an_entity_answers() && a_full_store_loses_nothing() && two_members_meet()
            && a_crash_is_noticed();
#ifdef WITH_OPTIONAL_LIBRARIES
  rapid::testing::cluster cluster;
  ok = ok
       && rapid::http::serve(cluster.start(), {.bind = "?"}).error() == rapid::errc::invalid_option;
  ok = ok && rapid::sqlite::open("user.db") && !rapid::postgres::open("no such option");
#endif
  std::cout << (ok ? "It works.\n" : "It does not work.\n");
  return ok ? 0 : 1;
}
