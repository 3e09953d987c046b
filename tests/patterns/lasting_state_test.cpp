// State and reminders in a store.
#include "actors/runtime/state_bytes.hpp"
#include "tests/patterns/state_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

struct wallet {
  std::int64_t cents = 0;
  std::string currency;
};

template <class Inspector>
auto inspect(Inspector& f, wallet& x) {
  return rapid::portable::fields(f, x.cents, x.currency);
}

caf::behavior keep_wallet(caf::event_based_actor*, const patterns::stored<wallet>& state) {
  return {[=](const std::string&) { return state.save_then(static_cast<int>(state->cents)); }};
}

struct reminder_fixture : store_fixture {
  reminder_fixture() {
    hosting.idle = 2s;
    extend = [this](auto*, const purse_state& state) {
      state.on_reminder([=, this](const std::string& name) {
        if (std::exchange(must_throw, false) || name == "poison")
          throw std::runtime_error{"not now"};
        events.push_back(name);
        ++state->balance;
      });
      return caf::message_handler{
          [state](const std::string&, const std::string& name, caf::timespan span) {
            if (span == 0s)
              state.cancel_reminder(name);
            else if (name == "often")
              state.remind_every(name, span);
            else
              state.remind_at(name, state.now() + span);
            return 0;
          }};
    };
  }

  void remind(const std::string& key, const std::string& name, caf::timespan span) {
    ask(key, name, span);
  }

  bool must_throw = false;
};

const std::string ann = "ann";

} // namespace

BOOST_FIXTURE_TEST_SUITE(lasting_state_test, store_fixture)

BOOST_AUTO_TEST_CASE(no_answer_leaves_before_the_write_that_it_rests_on_is_durable) {
  add_hosts(1);
  ask(ann, 1);
  auto before = store->value("entities/purse", ann);
  store->set_faults({.delay = 2s});
  auto deposit = send(ann, 1);
  advance(10ms);
  auto reading = send(ann);
  BOOST_REQUIRE(advance_until([&] { return store->value("entities/purse", ann) != before; }));
  BOOST_TEST((!deposit->has_value() && !reading->has_value()));
  BOOST_TEST(value_of(deposit) == 2);
  BOOST_TEST(value_of(reading) == 2);
}

BOOST_AUTO_TEST_CASE(a_caller_with_the_actors_own_handle_waits_for_the_write_too) {
  caf::actor_addr raw;
  extend = [&](caf::event_based_actor* self, const purse_state& state) {
    raw = self->address();
    return caf::message_handler{[=, this](const std::string&, bool) {
      state.save(
          [this](const caf::error& error) { events.emplace_back(error ? "failed" : "saved"); });
      return 0;
    }};
  };
  add_hosts(1);
  ask(ann, true);
  purses = caf::actor_cast<caf::actor>(raw);
  store->set_faults({.delay = 400ms});
  auto deposit = send(ann, 1);
  advance(300ms);
  BOOST_TEST(!deposit->has_value());
  BOOST_TEST(value_of(deposit) == 1);
  store->set_faults({.is_full = true});
  send(ann, true);
  expect_error(send(ann, 1), errc::store_failed, "is full");
  BOOST_TEST(events == (std::vector<std::string>{"saved", "failed", "ann store_failed"}));
}

BOOST_AUTO_TEST_CASE(the_writes_of_many_entities_share_a_transaction) {
  add_hosts(1);
  store->set_faults({.delay = 20ms});
  std::vector<answer> answers;
  answers.reserve(600);
  for (int i = 0; i < 600; ++i)
    answers.push_back(send(std::to_string(i % 200), 1));
  for (const auto& each : answers)
    value_of(each);
  BOOST_TEST(store->transactions() <= 8U);
}

BOOST_AUTO_TEST_CASE(state_outlives_a_crash_and_a_restart_of_all) {
  add_hosts(3);
  auto key = key_on(1);
  ask(key, 5);
  crash(members[1]);
  advance(3s);
  BOOST_TEST(ask(key, 1) == 6);
  crash_all();
  add_hosts(2);
  BOOST_TEST(ask(key, 1) == 7);
}

BOOST_AUTO_TEST_CASE(an_instance_of_another_lineage_supersedes_and_is_superseded_in_turn) {
  add_hosts(1);
  state_fixture other{2};
  other.hosting.store = store;
  other.add_hosts(1);
  BOOST_TEST(ask(ann, 1) == 1);
  BOOST_TEST(other.ask(ann, 10) == 11);
  expect_error(send(ann, 100), errc::store_failed, "another instance has taken its place");
  BOOST_TEST(ask(ann, 1) == 12);
  BOOST_TEST(times_told("ann store_failed") == 1);
  other.expect_error(other.send(ann, 100), errc::store_failed, "'ann'");
  BOOST_TEST(counted(0, "saves_refused") == 1U);
}

BOOST_AUTO_TEST_CASE(a_failing_store_gives_errors_in_time_loses_nothing_and_is_used_again) {
  using faults = testing::simulated_store::faults;
  hosting.store_timeout = 2s;
  add_hosts(1);
  for (const auto& [fault, words] :
       std::vector<std::pair<faults, std::string>>{{{.is_down = true}, "is down"},
                                                   {{.is_full = true}, "is full"},
                                                   {{.doubt_rate = 1}, "lost its answer"},
                                                   {{.delay = 20s}, "within 2000 ms"}}) {
    auto balance = ask(ann, 1);
    store->set_faults(fault);
    auto saving = send(ann, 100);
    auto loading = send(words);
    advance(2100ms);
    BOOST_TEST((saving->has_value() && loading->has_value()));
    expect_error(saving, errc::store_failed, words);
    expect_error(loading, errc::store_failed, "cannot load the entity '" + words);
    expect_error(send(ann), errc::store_failed, words);
    store->set_faults({});
    advance(1min);
    BOOST_TEST(ask(ann) % 100 == balance % 100);
  }
  BOOST_TEST(has_logged("works again"));
}

BOOST_AUTO_TEST_CASE(what_was_not_saved_is_at_a_stop_and_a_key_that_has_nothing_has_no_row) {
  hosting.idle = 1s;
  extend = [](auto*, const purse_state& state) {
    return caf::message_handler{[state](const std::string&, bool is_erased) {
      is_erased ? state.erase() : void(++state->balance);
      return state.exists() ? 1 : 0;
    }};
  };
  add_hosts(1);
  BOOST_TEST(ask(ann, false) == 0);
  ask("only read");
  ask("erased", 5);
  BOOST_TEST(ask("erased", true) == 0);
  advance(3s);
  BOOST_TEST(!store->value("entities/purse", "only read"));
  BOOST_TEST(!store->value("entities/purse", "erased"));
  BOOST_TEST(ask(ann, false) == 1);
  store->set_faults({.delay = 3s});
  leave_host(0);
  store->set_faults({});
  crash_all();
  add_hosts(1);
  BOOST_TEST(ask(ann) == 2);
}

BOOST_AUTO_TEST_CASE(old_versions_are_migrated_step_by_step) {
  add_hosts(1);
  ask(ann, 7);
  crash_all();
  hosting.version = 3;
  hosting.migrations = {{2,
                         [](std::int64_t cents) {
                           return wallet{cents, "EUR"};
                         }},
                        {1, [](const purse& old) { return std::int64_t{100} * old.balance; }}};
  BOOST_REQUIRE(!add_member().host_entities("purse", hosting, keep_wallet));
  BOOST_TEST(ask(ann) == 700);
  crash_all();
  hosting = {.store = store};
  add_hosts(1);
  expect_error(send(ann), errc::unreadable_state, "it has version 3, and this host has 1");
}

BOOST_AUTO_TEST_CASE(state_that_cannot_be_read_names_its_key_and_is_never_overwritten) {
  add_hosts(1);
  ask(ann, 7);
  auto good = *store->value("entities/purse", ann);
  auto flipped = good;
  flipped[flipped.size() / 2] ^= 1;
  for (const auto& [version, bytes, words] :
       std::vector<std::tuple<std::uint32_t, std::string, std::string>>{
           {1, good, "do not fit the type"},
           {2, good, "no migration"},
           {1, flipped, "damaged"},
           {1, "x", "damaged"}}) {
    crash_all();
    store->set_value("entities/purse", ann, bytes);
    require_success(
        add_member().host_entities("purse", {.store = store, .version = version}, keep_wallet));
    expect_error(send(ann), errc::unreadable_state, "the state of the entity 'ann' of 'purse'");
    expect_error(send(ann), errc::unreadable_state, words);
    leave_host(0);
    BOOST_TEST(*store->value("entities/purse", ann) == bytes);
  }
}

BOOST_AUTO_TEST_CASE(options_that_cannot_work_are_refused) {
  auto same = [](const wallet& x) { return x; };
  auto from_purse = [](const purse&) { return wallet{}; };
  const auto& node = add_member();
  for (const auto& [given, words] : std::vector<std::pair<patterns::host_options, std::string>>{
           {{.migrations = {{1, same}}}, "raise the version"},
           {{.version = 3, .migrations = {{1, same}}}, "none from version 2"},
           {{.version = 2, .migrations = {{1, same}, {1, same}}}, "two migrations"},
           {{.version = 3, .migrations = {{1, same}, {2, from_purse}}}, "not return the type"},
           {{.idle = 0s}, "idle"},
           {{.store_timeout = 0s}, "store_timeout"}}) {
    auto error = node.host_entities("purse", given, keep_wallet);
    BOOST_TEST(describe(error).find(words) != std::string::npos, describe(error));
  }
  BOOST_TEST(!node.host_entities("purse", {}, keep_wallet));
}

BOOST_FIXTURE_TEST_CASE(a_reminder_outlives_idleness_moves_crashes_and_a_restart_of_all,
                        reminder_fixture) {
  add_hosts(3);
  auto key = key_on(0);
  for (const auto* name : {"idle", "moved", "crashed", "restarted", "cancelled"})
    remind(key, name, std::chrono::minutes{std::string_view{name}.size() - 3});
  remind(key, "cancelled", 0s);
  advance(59s);
  BOOST_TEST(times_told("idle") == 0);
  advance(2s);
  BOOST_TEST(times_told("idle") == 1);
  leave_host(0);
  add_host("host3");
  advance(1min);
  BOOST_TEST(times_told("moved") == 1);
  for (std::size_t i = 1; i < members.size(); ++i)
    if (nodes.back().locate_entity("purse", "", key)->address() == members[i].address()) {
      crash(members[i]);
      break;
    }
  advance(2min);
  BOOST_TEST(times_told("crashed") == 1);
  crash_all();
  advance(1h);
  add_hosts(2);
  BOOST_TEST(times_told("restarted") == 1);
  BOOST_TEST(ask(key) == 4);
}

BOOST_FIXTURE_TEST_CASE(a_periodic_reminder_keeps_its_rhythm_and_missed_times_count_as_one,
                        reminder_fixture) {
  add_hosts(1);
  remind(ann, "often", 10s);
  advance(15s);
  remind(ann, "often", 10s);
  advance(16s);
  BOOST_TEST(times_told("often") == 3);
  crash_all();
  advance(10min);
  add_hosts(1);
  BOOST_TEST(times_told("often") == 4);
}

BOOST_FIXTURE_TEST_CASE(a_reminder_comes_again_until_its_effect_is_saved, reminder_fixture) {
  hosting.idle = 1h;
  add_hosts(1);
  remind(ann, "once", 1s);
  must_throw = true;
  advance(1500ms);
  store->set_faults({.is_full = true});
  advance(20s);
  store->set_faults({});
  advance(20s);
  BOOST_TEST(ask(ann) == 1);
  remind(ann, "twice", 1s);
  store->set_faults({.is_full = true});
  advance(3s);
  store->set_faults({});
  advance(20s);
  BOOST_TEST(times_told("twice") == 2);
  BOOST_TEST(ask(ann) == 2);
}

BOOST_FIXTURE_TEST_CASE(a_reminder_that_always_throws_starves_no_other, reminder_fixture) {
  add_hosts(1);
  remind(ann, "poison", 1s);
  remind(ann, "sound", 2s);
  advance(3min);
  BOOST_TEST(times_told("sound") == 1);
}

BOOST_FIXTURE_TEST_CASE(more_reminders_than_a_page_holds_all_come, reminder_fixture) {
  add_hosts(2);
  for (int key = 0; key < 2500; ++key)
    send(std::to_string(key), std::string{"crowd"}, caf::timespan{20s});
  advance(22s);
  BOOST_TEST(times_told("crowd") == 2500);
}

BOOST_AUTO_TEST_CASE(a_state_has_the_same_bytes_on_each_version_of_caf) {
  using whole = std::tuple<wallet, bool, double, std::uint8_t, std::vector<std::int16_t>,
                           std::map<std::string, std::uint32_t>, std::set<std::int32_t>>;
  whole state{{-2, "eur"}, true, 1.5, 7, {1, -1}, {{"k", 3}}, {4}};
  const std::string bytes{"\xff\xff\xff\xff\xff\xff\xff\xfe\3eur\1\x3f\xf8\0\0\0\0\0\0\7"
                          "\2\0\1\xff\xff\1\1k\0\0\0\3\1\0\0\0\4",
                          39};
  const auto& type = detail::state_type_of<whole>;
  BOOST_TEST(detail::write_state(system(), type, &state) == bytes);
  BOOST_TEST(detail::write_state(system(), type, detail::read_state(system(), type, bytes).get())
             == bytes);
}

BOOST_AUTO_TEST_SUITE_END()
