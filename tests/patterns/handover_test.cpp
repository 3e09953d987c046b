#include "tests/patterns/applications_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

BOOST_FIXTURE_TEST_SUITE(handover_test, applications_fixture)

// Host 0 has the singleton, and is cut off. Host 2 accepts its removal from host 1, and is cut off
// before it hears the decision. Hosts 0 and 2 are then a quorum of the old view that knows no
// other.
BOOST_AUTO_TEST_CASE(a_quorum_that_has_missed_the_decision_renews_no_lease) {
  form_hosts(3);
  auto has_accepted = false;
  auto is_healed = false;
  network.set_tap([&](const address& from, const address& to, const std::string& bytes) {
    auto body = std::get<wire::packet>(wire::decode(bytes)).body;
    auto is_between = [&](std::size_t x, std::size_t y) {
      return std::set{host_of(from), host_of(to)} == std::set{x, y};
    };
    if (std::holds_alternative<detail::prepare>(body) && host_of(from) != 1)
      return false;
    if (is_between(1, 2))
      return !std::exchange(
          has_accepted,
          has_accepted || (std::holds_alternative<detail::accepted>(body) && host_of(from) == 2));
    return !is_between(0, 1) && (is_healed || !is_between(0, 2));
  });
  pattern_links->connections.blocked = [](const auto&...) { return true; };
  BOOST_REQUIRE(time.run_until([&] { return instances->starts[""] == 2; }, 30s));
  BOOST_REQUIRE(at(1).view.size() == 2U);
  is_healed = true;
  time.run_for(10s);
  BOOST_REQUIRE(at(0).view.size() == 3U);
  BOOST_REQUIRE(at(2).view.size() == 3U);
  BOOST_TEST(instances->starts[""] == 2);
  network.set_tap(nullptr);
}

BOOST_AUTO_TEST_CASE(a_pause_that_changes_no_view_ends_no_instance) {
  form_hosts(3);
  for (auto host : hosts(0, 3))
    time_to_answer(app(0), keys_on(host)[0]);
  const auto before = instances->starts;
  for (const auto& group : {host_list{0}, {2}, {1, 2}, {0, 1, 2}}) {
    for (auto host : group)
      at(host).process->pause();
    time.run_for(2500ms);
    for (auto host : group)
      at(host).process->resume();
    for (auto host : hosts(0, 3))
      BOOST_CHECK(time_to_answer(app(1), keys_on(host)[0]) < 500ms);
    time.run_for(15s + time.random().within(1s));
  }
  BOOST_TEST(total(counter::leases_lapsed) > 0U);
  BOOST_CHECK(instances->starts == before);
}

BOOST_AUTO_TEST_CASE(a_change_that_is_slow_to_decide_ends_no_instance) {
  form_hosts(4);
  auto before = epoch();
  drop_all<wire::votes, detail::accept>();
  set_tags(1, {{"k", "v"}});
  time.run_for(12s);
  BOOST_REQUIRE(epoch() == before);
  BOOST_TEST(total(counter::leases_lapsed) > 0U);
  network.set_tap(nullptr);
  time_to_answer(app(2), "");
  BOOST_TEST(instances->starts[""] == 1);
}

BOOST_AUTO_TEST_CASE(a_successor_waits_out_the_holders_longer_lease_even_as_a_newcomer) {
  add(0, false);
  add(1, false);
  limits.lease = 20s;
  time.run_for(2s);
  add(2);
  limits.lease = 1s;
  BOOST_REQUIRE(time.run_until([&] { return instances->starts[""] == 1; }, 10s));
  split({2}, {0, 1, 3});
  BOOST_REQUIRE(converge({0, 1}));
  add(3);
  time.run_for(20s);
  BOOST_TEST(instances->starts[""] == 1);
  time_to_answer(app(0), "");
}

BOOST_AUTO_TEST_CASE(a_rolling_restart_under_load_gives_no_error) {
  speed.answer = [this] { return time.random().within(300ms); };
  form_hosts(4);
  const simulated_client client{*this, 100, {{address_of(0).host()}}};
  const checked_application outside{client.member, client.process, instances};
  for (auto host : hosts(0, 4)) {
    auto load = [&](duration span) {
      for (auto end = time.now() + span; time.now() < end; time.run_for(2ms))
        for (const auto* caller : {&outside, &std::as_const(app((host + 1) % 4))})
          caller->call(time.random().chance(0.1) ? "" : std::to_string(time.random().below(40)));
    };
    load(500ms);
    leave({host});
    load(1500ms);
    BOOST_REQUIRE(!at(host).is_running());
    add(host, true, (host + 1) % 4);
    load(1s);
    time.run_for(1s);
    BOOST_TEST(app((host + 1) % 4).results().failed == 0U);
  }
  BOOST_TEST(outside.results().failed == 0U, describe(outside.results().last_error));
  BOOST_TEST(outside.results().answered == 6000U);
  BOOST_TEST(total(counter::instances_moved) > 40U);
  BOOST_TEST(total(counter::instances_cut_short) == 0U);
}

BOOST_AUTO_TEST_CASE(a_member_gets_keys_only_once_it_hosts_the_name) {
  form_hosts(2);
  auto& late = add(2, false);
  time.run_for(2s);
  for (int key = 0; key < 30; ++key)
    time_to_answer(app(0), std::to_string(key));
  BOOST_TEST((*at(2).count)[counter::instances_started] == 0U);
  late.host(speed);
  time.run_for(500ms);
  BOOST_CHECK(time_to_answer(app(0), keys_on(2)[0]) < 50ms);
}

BOOST_AUTO_TEST_CASE(a_member_that_rejoins_after_a_partition_serves_its_keys_at_once) {
  form_hosts(3);
  auto keys = keys_on(2, 5);
  for (auto host : hosts(0, 3))
    time_to_answer(app(host), keys[0]);
  split({2}, {0, 1});
  time.run_for(15s);
  for (const auto& key : keys)
    time_to_answer(app(0), key);
  network.heal();
  BOOST_REQUIRE(converge(hosts(0, 3)));
  BOOST_CHECK(keys_on(2, 5) == keys);
  for (const auto& key : keys)
    BOOST_CHECK(time_to_answer(app(1), key) < 100ms);
}

BOOST_AUTO_TEST_CASE(a_slow_stop_holds_up_its_own_key_and_the_leave_alone) {
  auto slow = std::make_shared<std::string>();
  speed.stop = [slow](const std::string& key) { return key == *slow ? duration{4s} : duration{}; };
  form_hosts(3);
  auto keys = keys_on(2, 2);
  *slow = keys[0];
  for (const auto& key : keys)
    time_to_answer(app(0), key);
  leave({2});
  time.run_for(300ms);
  BOOST_CHECK(time_to_answer(app(0), keys[1]) < 50ms);
  time.run_for(3s);
  BOOST_TEST(at(2).is_running());
  BOOST_CHECK(time_to_answer(app(0), keys[0]) < 1s);
  BOOST_REQUIRE(converge({0, 1}, 1s));
  BOOST_TEST(total(counter::instances_cut_short) == 0U);
}

BOOST_AUTO_TEST_CASE(an_instance_that_does_not_stop_is_killed_and_counted) {
  speed.stop = [](const auto&) { return 1h; };
  form_hosts(2);
  leave({0});
  time.run_for(300ms);
  BOOST_CHECK(time_to_answer(app(1), "") > 4s);
  BOOST_TEST(total(counter::instances_cut_short) == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
