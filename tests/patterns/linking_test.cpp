#include "tests/patterns/applications_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

auto touching(std::size_t host) {
  return [host](const address& from, const address& to) {
    return host_of(from) == host || host_of(to) == host;
  };
}

} // namespace

BOOST_FIXTURE_TEST_SUITE(linking_test, applications_fixture)

BOOST_AUTO_TEST_CASE(a_blocked_port_fails_its_calls_in_seconds_and_is_used_again_promptly) {
  form_hosts(3);
  auto key = keys_on(2)[0];
  time_to_answer(app(1), key);
  auto before = epoch();
  pattern_links->connections.blocked = touching(2);
  for (auto end = time.now() + 30s; time.now() < end;) {
    app(1).call(key);
    BOOST_REQUIRE(time.run_until([&] { return !app(1).has_open_requests(); }, 3600ms));
    BOOST_CHECK(app(1).results().last_error == errc::unreachable);
  }
  pattern_links->connections.blocked = nullptr;
  time.run_for(2500ms);
  BOOST_CHECK(time_to_answer(app(1), key) < 10ms);
  // The host has called its own roll meanwhile.
  BOOST_TEST(instances->starts[key] == 1);
  BOOST_TEST(epoch() == before);
}

BOOST_AUTO_TEST_CASE(a_dial_that_meets_a_long_delay_is_given_up_as_on_a_real_network) {
  form_hosts(3);
  auto key = keys_on(2)[0];
  auto fault =
      network.add({.applies = links({1}, {2}), .delay = 30s, .only = wire::channel::stream});
  app(1).call(key);
  time.run_for(100ms);
  network.remove(fault);
  BOOST_REQUIRE(time.run_until([&] { return !app(1).has_open_requests(); }, 2s));
  BOOST_TEST(app(1).results().answered == 1U);
}

BOOST_AUTO_TEST_CASE(a_forgotten_connection_is_noticed_while_an_answer_is_awaited) {
  speed.answer = [] { return 100ms; };
  form_hosts(3);
  auto key = keys_on(2)[0];
  time_to_answer(app(1), key);
  app(1).call(key);
  time.run_for(50ms);
  pattern_links->connections.disturb(links({1}, {2}), true);
  BOOST_REQUIRE(time.run_until([&] { return !app(1).has_open_requests(); }, 5s));
  BOOST_CHECK(app(1).results().last_error == errc::unreachable);
  BOOST_CHECK(time_to_answer(app(1), key) < 200ms);
}

BOOST_AUTO_TEST_CASE(a_thousand_hosts_link_on_demand_and_their_idle_traffic_is_flat) {
  auto idle_bytes_of = [this](std::size_t host) {
    auto sent = [&] {
      return (*at(host).count)[counter::bytes_sent] + pattern_links->bytes_sent[address_of(host)];
    };
    auto before = sent();
    time.run_for(3s);
    return sent() - before;
  };
  form_hosts(12);
  auto among_few = idle_bytes_of(5);
  for (auto host : hosts(12, 1000))
    add(host);
  BOOST_REQUIRE(converge(hosts(0, 1000)));
  time.run_for(8s);
  BOOST_TEST(idle_bytes_of(5) < among_few * 5 / 4);
  BOOST_TEST(total(counter::links_opened) < 3000U);
  auto key = keys_on(700)[0];
  BOOST_CHECK(time_to_answer(app(300), key) < 10ms);
  crash({700});
  time.run_for(100ms);
  BOOST_CHECK(time_to_answer(app(300), key) < 2500ms);
  BOOST_TEST(total(counter::leases_lost) == 0U);
}

BOOST_AUTO_TEST_CASE(clients_come_and_go_and_freeze_with_no_view_change_or_delay) {
  form_hosts(3);
  auto before = epoch();
  std::deque<simulated_client> clients;
  for (auto host : hosts(100, 106)) {
    auto& client = clients.emplace_back(*this, host,
                                        std::vector<detail::host_and_port>{{address_of(0).host()}});
    time_to_answer(all.emplace_back(client.member, client.process, instances), "");
  }
  for (std::size_t i = 0; i < 4; ++i)
    clients[i].crash();
  clients[4].process->pause();
  time.run_for(20s);
  BOOST_TEST(epoch() == before);
  leave({0});
  BOOST_REQUIRE(converge({1, 2}, 500ms));
  BOOST_CHECK(time_to_answer(all.back(), "") < 2s);
  BOOST_CHECK(clients[5].view().id() == at(1).view.id());
}

BOOST_AUTO_TEST_CASE(a_client_moves_on_from_a_member_that_dies_or_lags_and_says_when_none_answers) {
  form(5);
  const simulated_client client{*this, 100, {{address_of(4).host()}}};
  auto follows = [&](duration limit) {
    return time.run_until([&] { return client.view().id() == at(0).view.id(); }, limit);
  };
  BOOST_REQUIRE(follows(100ms));
  split({4}, hosts(0, 4));
  BOOST_REQUIRE(converge(hosts(0, 4)));
  BOOST_TEST(follows(3s));
  for (std::size_t last : {3, 2}) {
    crash({last});
    BOOST_REQUIRE(converge(hosts(0, last)));
    BOOST_TEST(follows(3s));
  }
  BOOST_CHECK(client.status().state == member_state::member);
  crash({0, 1, 4});
  time.run_for(6s);
  BOOST_CHECK(client.status().state == member_state::no_quorum);
  start(4, {});
  BOOST_TEST(time.run_until([&] { return client.view().size() == 1; }, 5s));
}

BOOST_AUTO_TEST_SUITE_END()
