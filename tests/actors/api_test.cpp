#include <caf/event_based_actor.hpp>
#include <caf/typed_event_based_actor.hpp>

#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

struct api_fixture : cluster_fixture {
  api_fixture() { form(3); }

  const membership& node() const { return *at(0).member; }

  /// An actor that handles views and nothing else.
  caf::actor listen(std::vector<view_change>& seen) {
    return time.system().spawn(
        [&seen, views = node().views()](caf::event_based_actor* self) -> caf::behavior {
          views.join(self);
          return {[&seen](const view_change& change) { seen.push_back(change); }};
        });
  }

  view_subscriber typed_listener(std::vector<view_change>& seen) {
    return time.system().spawn([&seen]() -> view_subscriber::behavior_type {
      return {[&seen](const view_change& change) { seen.push_back(change); }};
    });
  }

  template <class Request, class Handler>
  void ask(Request request, Handler handler) {
    time.system().spawn([=, this](caf::event_based_actor* self) {
      self->request(node().actor(), 30s, request).then(handler, [this](caf::error& failure) {
        error = failure;
      });
    });
    time.settle();
  }

  caf::error error;
  std::vector<view_change> first;
  std::vector<view_change> second;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(api_test, api_fixture)

BOOST_AUTO_TEST_CASE(a_late_subscriber_gets_the_current_view_and_then_each_change) {
  listen(first);
  caf::anon_send(node().actor(), subscribe{.views = typed_listener(second)});
  start(3, {0});
  BOOST_REQUIRE(converge(hosts(0, 4)));
  leave({1});
  BOOST_REQUIRE(converge({0, 2, 3}));
  for (const auto& seen : {first, second}) {
    BOOST_REQUIRE(seen.size() == 3U);
    BOOST_TEST(seen[0].joined.size() == 3U);
    BOOST_CHECK(seen[1].joined.at(0).address() == address_of(3));
    BOOST_CHECK(seen[2].removed.at(0).member.address() == address_of(1));
    BOOST_CHECK(seen[2].view.parent_id() == seen[1].view.id());
  }
}

BOOST_AUTO_TEST_CASE(nobody_else_can_send_through_the_view_group) {
  listen(first);
  time.settle();
  node().views().send(view_change{});
  node().views().send(42);
  set_tags(0, {{"k", "v"}});
  time.run_for(2s);
  BOOST_REQUIRE(first.size() == 2U);
  BOOST_TEST(first[1].updated.size() == 1U);
}

BOOST_AUTO_TEST_CASE(a_subscriber_may_unsubscribe_or_die) {
  auto quitter = typed_listener(first);
  auto victim = typed_listener(second);
  for (const auto& subscriber : {quitter, victim})
    caf::anon_send(node().actor(), subscribe{.views = subscriber});
  time.settle();
  caf::anon_send(node().actor(), unsubscribe{quitter.address()});
  caf::anon_send_exit(victim, caf::exit_reason::kill);
  leave({2});
  BOOST_TEST(changes_until({0, 1}) == 1U);
  BOOST_TEST(first.size() == 1U);
  BOOST_TEST(second.size() == 1U);
}

BOOST_AUTO_TEST_CASE(the_end_of_a_subscriber_to_both_groups_does_not_harm_the_member) {
  using both = view_subscriber::extend_with<status_subscriber>;
  auto subscriber = time.system().spawn([]() -> both::behavior_type {
    return {[](const view_change&) {}, [](const status&) {}};
  });
  caf::anon_send(node().actor(), subscribe{subscriber, subscriber});
  caf::anon_send(node().actor(), unsubscribe{subscriber.address()});
  caf::anon_send(node().actor(), subscribe{subscriber, subscriber});
  time.settle();
  caf::anon_send_exit(subscriber, caf::exit_reason::kill);
  time.run_for(5s);
  BOOST_TEST(total(counter::evictions) == 0U);
}

BOOST_AUTO_TEST_CASE(requests_give_the_view_the_status_and_the_counters) {
  view latest;
  status standing;
  counter_values counted;
  ask(get_view{}, [&](const view& answer) { latest = answer; });
  ask(get_status{}, [&](const status& answer) { standing = answer; });
  ask(get_counters{}, [&](const counter_values& answer) { counted = answer; });
  BOOST_TEST(latest.size() == 3U);
  BOOST_CHECK(standing.state == member_state::member && latest.find(standing.id) != nullptr);
  BOOST_TEST(counted.by_name.at("views") == at(0).views);
}

BOOST_AUTO_TEST_CASE(oversized_tags_are_an_error_that_changes_nothing) {
  auto before = epoch();
  ask(rapid::set_tags{{{"k", std::string(5000, 'x')}}}, [] {});
  time.run_for(5s);
  BOOST_CHECK(error == errc::invalid_option);
  BOOST_TEST(describe(error).ends_with("5001 bytes in all, and the limit is 4096"));
  BOOST_TEST(epoch() == before);
}

BOOST_AUTO_TEST_CASE(a_leave_is_answered_when_it_is_done) {
  check.asked_to_leave(at(0).serial);
  std::size_t size_when_done = 0;
  ask(rapid::leave{}, [&] { size_when_done = at(1).view.size(); });
  time.run_for(2s);
  BOOST_TEST(size_when_done == 2U);
  BOOST_TEST(!error);
}

BOOST_AUTO_TEST_CASE(an_exit_message_is_a_graceful_leave) {
  check.asked_to_leave(at(0).serial);
  caf::anon_send_exit(node().actor(), caf::exit_reason::user_shutdown);
  BOOST_TEST(changes_until({1, 2}) == 1U);
  BOOST_CHECK(at(1).last_removed.at(0).reason == removal_reason::left);
}

BOOST_AUTO_TEST_CASE(an_unexpected_message_does_not_end_the_member) {
  caf::anon_send(caf::actor_cast<caf::actor>(node().actor()), 42);
  leave({2});
  BOOST_TEST(changes_until({0, 1}) == 1U);
}

// The others may have decided already, for all that a voter knows.
BOOST_AUTO_TEST_CASE(a_view_is_not_confirmed_once_its_members_have_voted_to_change_it) {
  std::vector<std::uint64_t> confirmed;
  auto confirm = [&] {
    ask(confirm_view{}, [&](const view& latest) { confirmed.push_back(latest.epoch()); });
    time.run_for(5s);
  };
  auto before = epoch();
  confirm();
  BOOST_TEST(confirmed == std::vector{before});

  drop_all<wire::votes, detail::prepare>();
  set_tags(1, {{"k", "v"}});
  time.run_for(1s);
  confirm();
  BOOST_TEST(confirmed.size() == 1U);
  BOOST_TEST((error == errc::refused), describe(error));

  network.set_tap(nullptr);
  BOOST_REQUIRE(time.run_until([&] { return epoch() > before; }, 60s));
  confirm();
  BOOST_TEST(confirmed == (std::vector{before, epoch()}));
}

BOOST_AUTO_TEST_SUITE_END()
