#include "tests/patterns/state_fixture.hpp"

#include <deque>

#include <caf/stateful_actor.hpp>
#if CAF_MAJOR_VERSION >= 1
#include <caf/scheduled_actor/flow.hpp>
#endif
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

using namespace rapid;
using namespace rapid::test;
using patterns::completion;
using patterns::stop_reason;

namespace {

/// Stands for an application's own database. It answers each request after that long.
caf::actor spawn_slow_echo(caf::actor_system& system, caf::timespan wait) {
  return system.spawn([wait](caf::event_based_actor* self) -> caf::behavior {
    auto waiting = std::make_shared<std::deque<std::function<void()>>>();
    return {[=](int value) {
              auto promise = self->make_response_promise<int>();
              waiting->emplace_back([=]() mutable { promise.deliver(value); });
              self->delayed_send(self, wait, true);
              return promise;
            },
            [=](bool) {
              waiting->front()();
              waiting->pop_front();
            }};
  });
}

/// Keeps its actor alive with one request after another.
void ask_for_ever(caf::event_based_actor* self, const caf::actor& database, int* answers) {
  self->request(database, 3s, 7).then([=](int) {
    ++*answers;
    ask_for_ever(self, database, answers);
  });
}

/// The state class of an actor, which notes when it is destroyed.
struct end_witness {
  end_witness() = default;
  end_witness(const end_witness&) = delete;
  end_witness& operator=(const end_witness&) = delete;
  ~end_witness() { events->emplace_back("state destroyed"); }

  std::vector<std::string>* events = nullptr;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(life_cycle_test, state_fixture)

BOOST_AUTO_TEST_CASE(messages_wait_in_order_for_a_load_and_the_next_owner_for_a_stop) {
  std::map<std::string, completion> pending;
  extend = [&](auto*, const purse_state& state) {
    state.on_load([&](const completion& done) { pending.insert_or_assign("load", done); });
    state.on_stop([&](stop_reason, const completion& done) { pending.emplace("stop", done); });
    return caf::message_handler{};
  };
  add_hosts(2);
  auto key = key_on(0);
  auto first = send(key, 1);
  advance(100ms);
  auto second = send(key, 2);
  advance(2s);
  BOOST_TEST(!first->has_value());
  pending.at("load")();
  BOOST_TEST(value_of(first) == 1);
  BOOST_TEST(value_of(second) == 3);
  pending.clear();
  caf::anon_send(members[0].actor(), leave{});
  BOOST_REQUIRE(advance_until([&] { return pending.contains("stop"); }));
  auto third = send(key);
  advance(2s);
  BOOST_TEST(!pending.contains("load"));
  pending.at("stop")();
  BOOST_REQUIRE(advance_until([&] { return pending.contains("load"); }, 1s));
  pending.at("load")();
  BOOST_TEST(value_of(third) == 3);
}

BOOST_AUTO_TEST_CASE(a_load_that_fails_or_is_late_fails_its_callers_and_is_not_followed_by_a_stop) {
  hosting.load_timeout = 2s;
  extend = [](auto*, const purse_state& state) {
    state.on_load([state](const completion& done) {
      if (state.key() == "bad")
        done(make_error(errc::refused, "no such row"));
    });
    return caf::message_handler{};
  };
  add_hosts(1);
  expect_error(send(std::string{"bad"}), errc::unreachable,
               "'bad' of 'purse' fails to start: no such");
  auto late = send(std::string{"late"});
  advance(1900ms);
  BOOST_TEST(!late->has_value());
  expect_error(late, errc::unreachable, "not complete within 2000 ms");
  BOOST_TEST(events.empty());
  BOOST_TEST(counted(0, "starts_failed") == 2U);
}

BOOST_AUTO_TEST_CASE(an_instance_is_told_why_it_stops) {
  hosting.idle = 1min;
  extend = [](auto*, const purse_state& state) {
    return caf::message_handler{[state](const std::string&, bool) { return state.stop(), 0; }};
  };
  add_hosts(1);
  ask("retired", true);
  ask("sleepy");
  advance(90s);
  BOOST_TEST(events == (std::vector<std::string>{"retired asked", "sleepy idle"}));
  for (int key = 0; key < 20; ++key)
    ask(std::to_string(key));
  add_host("host1");
  add_host("host2");
  BOOST_TEST(times_told(key_on(1) + " moved") == 1);
  auto on_first = key_on(0);
  leave_host(0);
  BOOST_TEST(times_told(on_first + " leaving") == 1);
  auto on_last = key_on(2);
  ask(on_last);
  cut_off({members[2]});
  BOOST_TEST(advance_until([&] { return times_told(on_last + " lease_lost") == 1; }));
}

BOOST_AUTO_TEST_CASE(an_instance_that_asks_to_stop_at_its_start_answers_first) {
  extend = [](auto*, const purse_state& state) {
    state.stop();
    return caf::message_handler{};
  };
  add_hosts(1);
  BOOST_TEST(ask("a", 1) == 1);
  advance(1s);
  BOOST_TEST(events == std::vector<std::string>{"a asked"});
}

BOOST_AUTO_TEST_CASE(a_call_does_not_wait_for_its_instances_turn_among_many_that_stop) {
  hosting.idle = 8s;
  add_hosts(1);
  for (int key = 0; key < 4000; ++key)
    send(std::to_string(key));
  BOOST_REQUIRE(advance_until([&] { return !events.empty(); }));
  auto answers = std::vector{send(std::string{"3999"}), send(std::string{"2000"})};
  advance(20ms);
  BOOST_TEST((answers[0]->has_value() && answers[1]->has_value()));
}

BOOST_AUTO_TEST_CASE(an_instance_that_has_quit_and_lives_on_ends_with_its_lease) {
  auto database = spawn_slow_echo(system(), 100ms);
  int answers = 0;
  add_hosts(3);
  require_success(nodes[2].host_entities(
      "stubborn", "", 1h, [&](caf::event_based_actor* self, const patterns::instance&) {
        return caf::behavior{[&, self](int) {
          self->quit();
          ask_for_ever(self, database, &answers);
          return 0;
        }};
      }));
  advance(5s);
  BOOST_REQUIRE(ask_and_wait<int>(nodes[2].entities("stubborn", ""), 1));
  cut_off({members[2]});
  advance(10s);
  auto before = answers;
  advance(10s);
  BOOST_TEST(before > 0);
  BOOST_TEST(answers == before);
}

BOOST_AUTO_TEST_CASE(an_actors_state_class_is_destroyed_before_its_end_is_told) {
  add_hosts(1);
  require_success(nodes[0].host_entities(
      "brief", "", 1s, [this](caf::stateful_actor<end_witness>* self, const patterns::instance&) {
#if CAF_MAJOR_VERSION >= 1
        self->state().events = &events;
#else
        self->state.events = &events;
#endif
        self->attach_functor([this] { events.emplace_back("end told"); });
        return caf::behavior{[](int number) { return number; }};
      }));
  advance(5s);
  BOOST_REQUIRE(ask_and_wait<int>(nodes[0].entities("brief", ""), 1));
  advance(5s);
  BOOST_TEST(events == (std::vector<std::string>{"state destroyed", "end told"}));
}

#if CAF_MAJOR_VERSION >= 1

BOOST_FIXTURE_TEST_CASE(a_flow_in_an_instance_may_save_and_may_throw, store_fixture) {
  extend = [](caf::event_based_actor* self, const purse_state& state) {
    auto save_in_flow = [=](const std::string&, bool) {
      auto promise = self->make_response_promise<int>();
      self->make_observable().just(5).for_each([=](int amount) mutable {
        state->balance += amount;
        state.save();
        promise.deliver(state->balance);
      });
      return promise;
    };
    auto throw_in_flow = [=](const std::string&, double) {
#ifdef __SANITIZE_ADDRESS__
      const __lsan::ScopedDisabler known_leak; // CAF never frees a flow that has thrown.
#endif
      self->make_observable().just(5).for_each([=](int amount) {
        state->balance += amount;
        throw std::runtime_error{"a flow has failed"};
      });
      return 0;
    };
    return caf::message_handler{save_in_flow, throw_in_flow};
  };
  add_hosts(1);
  BOOST_TEST(ask("a", true) == 5);
  send(std::string{"a"}, 0.0);
  advance(1s);
  BOOST_TEST(has_logged("a flow has failed"));
  BOOST_TEST(ask("a") == 5);
}

#endif

BOOST_AUTO_TEST_CASE(a_call_that_waits_behind_an_actors_end_is_unreachable) {
  add_hosts(1);
  auto once = system().spawn([](caf::event_based_actor* self) {
    return caf::behavior{[self](const std::string&) { return self->quit(), 1; }};
  });
  require_success(nodes[0].register_actor("once", once));
  purses = nodes[0].router("once", "", patterns::routing::by_key);
  advance(2s);
  auto first = send(std::string{"a"});
  auto second = send(std::string{"a"});
  for (const auto& each : {first, second})
    if (auto got = await(each); !got)
      BOOST_TEST((got.error() == errc::unreachable), describe(got.error()));
  BOOST_TEST(static_cast<bool>(await(first)) != static_cast<bool>(await(second)));
}

BOOST_AUTO_TEST_CASE(without_a_lease_an_instance_gets_only_the_answers_that_its_stop_asks_for) {
  auto database = spawn_slow_echo(system(), 1s);
  int ticks = 0;
  std::optional<int> ticks_at_stop;
  extend = [&](caf::event_based_actor* self, const purse_state& state) {
    self->delayed_send(self, 100ms, true);
    state.on_stop([&, self](stop_reason reason, const completion& done) {
      ticks_at_stop = ticks;
      self->request(database, 3s, 7).then([&, reason, done](int) {
        events.push_back("saved after " + to_string(reason));
        done();
      });
    });
    return caf::message_handler{[&, self](bool) {
      ++ticks;
      self->delayed_send(self, 100ms, true);
    }};
  };
  add_hosts(3);
  ask(key_on(2));
  cut_off({members[2]});
  BOOST_REQUIRE(advance_until([&] { return times_told("saved after lease_lost") == 1; }));
  advance(1s);
  BOOST_TEST(ticks == *ticks_at_stop);
  BOOST_TEST(counted(2, "instances_stopped") == 1U);
  BOOST_TEST(counted(2, "instances_cut_short") == 0U);
}

BOOST_AUTO_TEST_CASE(a_stop_that_is_cut_short_is_logged_and_counted_and_the_state_still_moves) {
  limits.stop_timeout = 8s;
  extend = [](auto*, const purse_state& state) {
    state.on_stop([state](stop_reason, const completion&) { state->balance += 100; });
    return caf::message_handler{};
  };
  add_hosts(1);
  for (int key = 0; key < 8; ++key)
    ask(std::to_string(key), 1);
  add_host("host1");
  advance(4s);
  BOOST_TEST(!has_logged("has not stopped in time"));
  BOOST_TEST(ask(key_on(1)) == 101);
  BOOST_TEST(has_logged("has not stopped in time"));
  BOOST_TEST(counted(0, "instances_cut_short") == counted(0, "instances_moved"));
}

BOOST_AUTO_TEST_CASE(a_singleton_without_state_has_a_life_cycle_too) {
  for (int i = 0; i < 2; ++i) {
    auto refusal = add_member().host_singleton(
        "chief", {.tag = ""}, [this, i](caf::event_based_actor*, const patterns::life_cycle& life) {
          events.push_back("start " + std::to_string(i));
          life.on_stop([this](auto why) { events.push_back(to_string(why)); });
          return caf::behavior{[](int) {}};
        });
    require_success(refusal);
    advance(3s);
  }
  leave_host(0);
  advance(1s);
  BOOST_TEST(events == (std::vector<std::string>{"start 0", "leaving", "start 1"}));
}

BOOST_AUTO_TEST_SUITE_END()
