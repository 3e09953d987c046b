#include <caf/typed_response_promise.hpp>

#include "tests/patterns/patterns_fixture.hpp"

using namespace rapid;
using namespace rapid::test;
using patterns::routing;

namespace {

/// A client, and three workers that have registered `who`, and `mute`, which never answers.
struct routing_fixture : patterns_fixture {
  routing_fixture() {
    limits.max_pending = 5;
    add("client");
    for (int number = 1; number <= 3; ++number) {
      add();
      require_success(nodes.back().register_actor(
          "who", system().spawn([calls = calls, number]() -> service::behavior_type {
            return {[=](const std::string&) { return ++*calls, number; }};
          })));
      require_success(
          nodes.back().register_actor("mute", system().spawn([]() -> service::behavior_type {
            return {[](const std::string&) { return caf::delegated<int>{}; }};
          })));
    }
    advance(1s);
  }

  member_id id_of(std::size_t number) {
    member_id id;
    system().spawn([&, actor = members[number].actor()](caf::event_based_actor* self) {
      self->request(actor, 1s, get_status{}).then([&](const status& latest) { id = latest.id; });
    });
    advance(1ms);
    return id;
  }

  std::shared_ptr<int> calls = std::make_shared<int>(0);
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(routing_test, routing_fixture)

BOOST_AUTO_TEST_CASE(a_lookup_reaches_the_member_that_was_named) {
  BOOST_TEST(ask(nodes[0].lookup<service>("who", id_of(2))) == 2);
  BOOST_TEST(ask(nodes[3].lookup<service>("who", id_of(3))) == 3);
}

BOOST_AUTO_TEST_CASE(the_patterns_run_on_when_only_a_proxy_is_kept) {
  auto proxy = nodes[0].lookup<service>("who", id_of(2));
  nodes.clear();
  advance(1min);
  BOOST_TEST(ask(proxy) == 2);
}

BOOST_AUTO_TEST_CASE(routers_go_in_turn_by_key_or_to_all) {
  auto in_turn = nodes[0].router<service>("who", "role=worker", routing::round_robin);
  BOOST_TEST((std::set{ask(in_turn), ask(in_turn), ask(in_turn)}.size() == 3U));
  auto by_key = nodes[0].router<service>("who", "role", routing::by_key);
  auto elsewhere = nodes[1].router<service>("who", "", routing::by_key);
  std::set<int> used;
  for (int key = 0; key < 30; ++key) {
    auto chosen = ask(by_key, std::to_string(key));
    BOOST_TEST(ask(elsewhere, std::to_string(key)) == chosen);
    used.insert(chosen);
  }
  BOOST_TEST(used.size() == 3U);
  *calls = 0;
  ask(nodes[0].router<service>("who", "role=worker", routing::to_all));
  BOOST_TEST(*calls == 3);
}

BOOST_AUTO_TEST_CASE(a_wrong_name_type_or_member_is_an_error) {
  auto error_of = [&](const service& to) { return await(send(to), 2s).error; };
  BOOST_CHECK(error_of(nodes[0].router<service>("whom", "", routing::round_robin))
              == errc::unknown_name);
  BOOST_CHECK(error_of(nodes[0].lookup<service>("who", id_of(0))) == errc::unknown_name);
  BOOST_CHECK(error_of(nodes[0].lookup<service>("who", {1, 2})) == errc::unreachable);
  using other = service::extend<rapid::portable::signature<double(double)>>;
  BOOST_CHECK(error_of(nodes[0].lookup<other>("who", id_of(1))) == errc::wrong_type);
  BOOST_TEST(*calls == 0);
}

BOOST_AUTO_TEST_CASE(a_request_to_a_member_that_goes_fails_with_the_view_change) {
  auto pending = send(nodes[0].lookup<service>("mute", id_of(2)));
  advance(1s);
  cut_off({members[2]});
  auto error = await(pending, 6s).error;
  BOOST_CHECK(error == errc::unreachable);
  BOOST_TEST(describe(error).ends_with("is gone, and may or may not have got the message"));
  auto in_turn = nodes[0].router<service>("who", "", routing::round_robin);
  BOOST_TEST((std::set{ask(in_turn), ask(in_turn), ask(in_turn)} == std::set{1, 3}));
}

BOOST_AUTO_TEST_CASE(pending_requests_are_bounded_for_each_member_and_time_out) {
  auto mute = nodes[0].router<service>("mute", "", routing::by_key);
  auto first = send(mute);
  for (int i = 0; i < 4; ++i)
    send(mute);
  advance(1ms);
  BOOST_CHECK(await(send(mute), 10ms).error == errc::overflow);
  std::size_t taken = 0;
  for (int key = 0; key < 30; ++key) {
    auto result = send(mute, std::to_string(key));
    advance(1ms);
    taken += result->is_known() ? 0 : 1;
  }
  BOOST_TEST(taken == 10U);
  BOOST_CHECK(await(first).error == errc::timed_out);
}

BOOST_AUTO_TEST_CASE(a_filtered_view_follows_the_members_with_a_tag) {
  auto seen = std::make_shared<std::vector<patterns::filtered_view>>();
  nodes[0].views("role=worker").join(system().spawn([seen]() -> caf::behavior {
    return {[seen](const patterns::filtered_view& latest) { seen->push_back(latest); }};
  }));
  add("client");
  caf::anon_send(members[1].actor(), set_tags{{{"role", "retired"}}});
  advance(3s);
  BOOST_REQUIRE(seen->size() == 2U);
  BOOST_TEST(seen->at(0).added.size() == 3U);
  BOOST_CHECK(seen->at(1).removed.at(0).address() == members[1].address());
  BOOST_TEST(ask(nodes[0].lookup<service>("who", id_of(1))) == 1); // It still runs the patterns.
}

BOOST_AUTO_TEST_CASE(a_cluster_wide_group_reaches_each_subscriber_once) {
  auto heard = std::make_shared<std::multiset<int>>();
  for (int number : {0, 1, 3, 3})
    nodes[number].group("news").join(system().spawn([heard, number]() -> caf::behavior {
      return {[=](int news) { heard->insert(news + number); }};
    }));
  advance(1s);
  nodes[1].group("news").send(10);
  nodes[1].group("gossip").send(20);
  advance(20s);
  BOOST_CHECK((*heard == std::multiset{10, 11, 13, 13}));
}

BOOST_AUTO_TEST_SUITE_END()
