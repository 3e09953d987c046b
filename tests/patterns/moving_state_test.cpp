// State with no store.
#include "tests/patterns/state_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

BOOST_FIXTURE_TEST_SUITE(moving_state_test, state_fixture)

BOOST_AUTO_TEST_CASE(scaling_and_a_rolling_restart_under_load_lose_nothing_and_give_no_error) {
  add_hosts(2);
  std::vector<answer> answers;
  std::map<std::string, int> sums;
  auto load_for = [&](int steps) {
    for (int step = 0; step < steps; ++step, advance(2ms)) {
      auto key = std::to_string(answers.size() * 7 % 200);
      answers.push_back(send(key, 1));
      ++sums[key];
    }
  };
  auto host = [&](const std::string& name) {
    require_success(add_member(name).host_entities(
        "purse", hosting, [this](caf::event_based_actor* self, const purse_state& state) {
          return keep_purse(self, state);
        }));
  };
  load_for(300);
  host("host2");
  host("host3");
  load_for(500);
  auto first_keys = std::vector{key_on(0), key_on(0, 1), key_on(0, 2)};
  for (std::size_t i = 0; i < 4; ++i) {
    caf::anon_send(members[i].actor(), leave{});
    load_for(i == 0 ? 600 : 40); // So that moves also overlap.
    host("host" + std::to_string(i));
    load_for(400);
  }
  BOOST_TEST(first_keys == (std::vector{key_on(4), key_on(4, 1), key_on(4, 2)}));
  for (std::size_t i = 4; i < 7; ++i)
    caf::anon_send(members[i].actor(), leave{});
  load_for(500);
  for (const auto& each : answers)
    value_of(each);
  for (const auto& [key, sum] : sums)
    BOOST_TEST(ask(key) == sum);
  BOOST_TEST(!has_logged("is lost"));
}

BOOST_AUTO_TEST_CASE(a_key_waits_for_its_own_state_alone_however_many_are_slow) {
  std::string quick;
  extend = [&](auto*, const purse_state& state) {
    state.on_stop([&, state](patterns::stop_reason, const patterns::completion& done) {
      if (state.key() == quick)
        done();
    });
    return caf::message_handler{};
  };
  add_hosts(2);
  quick = key_on(0, 1000);
  auto slow = key_on(0);
  auto staying = key_on(1);
  for (int key = 0; key < 4000; ++key)
    send(std::to_string(key), 5);
  advance(1s);
  caf::anon_send(members[0].actor(), leave{});
  BOOST_REQUIRE(advance_until([&] { return has_logged("away"); }));
  auto held = send(slow);
  auto others = std::vector{send(quick), send(staying)};
  advance(100ms);
  for (const auto& each : others)
    BOOST_TEST((each->has_value() && value_of(each) == 5));
  BOOST_TEST(!held->has_value());
  BOOST_TEST(value_of(held) == 5);
}

BOOST_AUTO_TEST_CASE(state_outlives_idleness_even_unsaved_and_moves_while_idle) {
  hosting.idle = 1s;
  extend = [](auto*, const purse_state& state) {
    return caf::message_handler{[state](const std::string&, bool) { return ++state->balance; }};
  };
  add_hosts(2);
  auto key = key_on(0);
  ask(key, true);
  advance(5s);
  BOOST_TEST(times_told(key + " idle") == 1);
  BOOST_TEST(ask(key, true) == 2);
  advance(5s);
  leave_host(0);
  BOOST_TEST(ask(key) == 2);
}

BOOST_AUTO_TEST_CASE(an_instance_that_throws_goes_back_to_its_last_save) {
  extend = [](auto*, const purse_state& state) {
    return caf::message_handler{[state](const std::string&, bool) -> int {
      state->balance = -1;
      state.save();
      throw std::runtime_error{"half done"};
    }};
  };
  add_hosts(1);
  ask("a", 5);
  BOOST_TEST(!await(send(std::string{"a"}, true)));
  BOOST_TEST(ask("a") == 5);
}

BOOST_AUTO_TEST_CASE(a_crash_costs_the_crashed_members_keys_alone) {
  add_hosts(3);
  auto lost = key_on(1);
  auto kept = key_on(2);
  ask(lost, 5);
  ask(kept, 5);
  crash(members[1]);
  advance(5s);
  BOOST_TEST(ask(lost) == 0);
  BOOST_TEST(ask(kept) == 5);
}

BOOST_AUTO_TEST_CASE(a_lost_quorum_that_returns_costs_no_state) {
  add_hosts(3);
  auto key = key_on(1);
  ask(key, 5);
  for (const auto& each : members)
    cut_off({each});
  BOOST_REQUIRE(advance_until([&] { return times_told(key + " lease_lost") == 1; }));
  heal();
  advance(10s);
  BOOST_TEST(ask(key) == 5);
}

BOOST_AUTO_TEST_CASE(a_member_that_leaves_just_as_it_begins_to_host_takes_no_state_along) {
  add_hosts(2);
  for (int key = 0; key < 30; ++key)
    ask(std::to_string(key), 5);
  for (auto gap : {0ms, 1ms, 20ms, 100ms}) {
    add_member();
    advance(3s);
    require_success(nodes.back().host_entities(
        "purse", hosting, [this](caf::event_based_actor* self, const purse_state& state) {
          return keep_purse(self, state);
        }));
    advance(gap);
    leave_host(members.size() - 1);
    for (int key = 0; key < 30; ++key)
      BOOST_TEST(ask(std::to_string(key)) == 5);
  }
}

BOOST_AUTO_TEST_CASE(a_key_that_comes_back_without_its_reminder_is_not_woken_for_ever) {
  hosting.idle = 1s;
  extend = [](auto*, const purse_state& state) {
    return caf::message_handler{
        [state](const std::string&, bool) { return state.remind_after("soon", 1min), 0; }};
  };
  add_hosts(2);
  for (int key = 0; key < 20; ++key)
    ask(std::to_string(key), true);
  add_host();
  crash(members[2]);
  advance(30s);
  extend = [](auto*, const purse_state& state) {
    state.on_reminder([](const std::string&) {});
    return caf::message_handler{};
  };
  advance(2min);
  auto starts = counted(0, "instances_started") + counted(1, "instances_started");
  advance(2min);
  BOOST_TEST(counted(0, "instances_started") + counted(1, "instances_started") == starts);
}

BOOST_AUTO_TEST_CASE(a_state_that_is_too_large_is_not_acknowledged) {
  require_success(add_member().host_entities(
      "purse", {}, [](caf::event_based_actor*, const patterns::stored<std::string>& text) {
        return caf::behavior{[text](const std::string&, int more) {
          return text.save_then(static_cast<int>(text->append(more, 'x').size()));
        }};
      }));
  ask("a", 1);
  BOOST_TEST(!await(send(std::string{"a"}, 17 << 20)));
  BOOST_TEST(has_logged("may have 16777216"));
  BOOST_TEST(ask("a", 0) == 1);
}

BOOST_AUTO_TEST_CASE(the_last_host_to_leave_says_what_is_lost) {
  add_hosts(1);
  ask("a", 1);
  ask("only read");
  leave_host(0);
  BOOST_TEST(has_logged("the state of 1 of the keys of 'purse' is lost, since no other member"));
}

BOOST_AUTO_TEST_CASE(kept_states_are_bounded_and_erasing_makes_room) {
  limits.max_entities = 2;
  hosting.idle = 1s;
  extend = [](auto*, const purse_state& state) {
    return caf::message_handler{[state](const std::string&, bool) { return state.erase(), 0; }};
  };
  add_hosts(1);
  ask("a", 1);
  ask("b", 1);
  advance(3s);
  expect_error(send(std::string{"c"}, 1), errc::overflow, "already keeps the state of 2");
  ask("a", true);
  advance(3s);
  BOOST_TEST(ask("c", 1) == 1);
}

BOOST_AUTO_TEST_CASE(a_singletons_state_and_reminders_move_with_it) {
  for (int i = 0; i < 2; ++i) {
    require_success(add_member().host_singleton<purse>(
        "chief", {}, [this, i](caf::event_based_actor*, const purse_state& state) {
          state.remind_every("count", 10s);
          state.on_reminder([=, this](const std::string&) {
            events.push_back(std::to_string(++state->balance) + " on " + std::to_string(i));
          });
          return caf::behavior{[](int) {}};
        }));
    advance(7s);
  }
  leave_host(0);
  advance(8s);
  BOOST_TEST(events == (std::vector<std::string>{"1 on 0", "2 on 1"}));
}

BOOST_AUTO_TEST_SUITE_END()
