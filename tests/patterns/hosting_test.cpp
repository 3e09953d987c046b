#include "tests/patterns/patterns_fixture.hpp"
#include "topology/random_source.hpp"

using namespace rapid;
using namespace rapid::test;
using patterns::fencing_token;

namespace {

/// Instances that work all the time, and a record that fails the test if an old one works again.
struct hosting_fixture : patterns_fixture {
  struct record {
    std::map<std::string, fencing_token> latest;
    std::map<std::string, int> starts;
    std::size_t alive = 0;
    std::size_t works = 0;
  };

  explicit hosting_fixture(std::uint64_t seed = 1) : patterns_fixture(seed) {
    limits.max_pending = 50;
    add("client");
    for (int i = 0; i < 4; ++i)
      add_host();
    advance(5s);
    // The instances are dynamically typed, for their ticks.
    one = caf::actor_cast<service>(nodes[0].singleton("one", "role=worker"));
    many = caf::actor_cast<service>(nodes[0].entities("many", "role=worker"));
  }

  void add_host() {
    add();
    auto start = [log = log, number = static_cast<int>(nodes.size() - 1)](
                     caf::event_based_actor* self, const patterns::instance& own) -> caf::behavior {
      auto work = [log, own] {
        BOOST_TEST(!(own.token < log->latest[own.key]),
                   "a stale instance of '" << own.key << "' works");
        log->latest[own.key] = own.token;
        ++log->works;
      };
      BOOST_TEST(!(own.token <= log->latest[own.key]));
      work();
      ++log->starts[own.key];
      ++log->alive;
      self->attach_functor([log] { --log->alive; });
      self->send(self, caf::tick_atom_v);
      return {[=](caf::tick_atom) {
                work();
                self->delayed_send(self, 50ms, caf::tick_atom_v);
              },
              [=](const std::string& request) {
                work();
                if (request == "die")
                  self->quit(caf::sec::runtime_error);
                return number;
              }};
    };
    BOOST_REQUIRE(!nodes.back().host_singleton("one", "role=worker", start));
    BOOST_REQUIRE(!nodes.back().host_entities("many", "role=worker", 1min, start));
    BOOST_CHECK(nodes.back().host_singleton("one", "", start) == errc::wrong_state);
  }

  std::vector<int> owners() {
    std::vector<int> result(40);
    for (std::size_t key = 0; key < result.size(); ++key)
      result[key] = ask(many, std::to_string(key));
    return result;
  }

  std::shared_ptr<record> log = std::make_shared<record>();
  service one;
  service many;
};

} // namespace

BOOST_AUTO_TEST_SUITE(hosting_test)

BOOST_FIXTURE_TEST_CASE(a_singleton_runs_on_the_oldest_and_moves_at_once_when_that_leaves,
                        hosting_fixture) {
  BOOST_TEST(ask(one) == 1);
  caf::anon_send(members[1].actor(), leave{});
  advance(500ms);
  BOOST_TEST(ask(one, "key", 200ms) == 2);
  BOOST_TEST(log->starts[""] == 2);
}

BOOST_FIXTURE_TEST_CASE(after_a_crash_the_successor_waits_the_lease_out, hosting_fixture) {
  crash(members[1]);
  advance(1300ms);
  BOOST_TEST(log->starts[""] == 1);
  BOOST_TEST(ask(one, "key", 500ms) == 2);
}

BOOST_FIXTURE_TEST_CASE(an_instance_that_is_cut_off_stops_with_its_lease_and_ends_later,
                        hosting_fixture) {
  cut_off({members[1]});
  advance(1s);
  auto works = log->works;
  advance(3100ms);
  BOOST_TEST(log->works == works);
  BOOST_TEST(log->alive == 0U);
  BOOST_TEST(ask(one) == 2);
  heal();
  advance(20s);
  BOOST_TEST(ask(one) == 2); // The first is back, as the youngest.
}

BOOST_FIXTURE_TEST_CASE(a_singleton_that_dies_is_started_again, hosting_fixture) {
  ask(one, "die");
  advance(1s);
  BOOST_TEST(log->starts[""] == 2);
}

BOOST_FIXTURE_TEST_CASE(a_member_runs_no_more_entities_than_its_bound, patterns_fixture) {
  limits.max_entities = 2;
  add();
  auto start = [](service::pointer, const patterns::instance&) -> service::behavior_type {
    return {[](const std::string&) { return 7; }};
  };
  BOOST_REQUIRE(!nodes[0].host_entities("few", "", 1min, start));
  auto few = nodes[0].entities<service>("few", "");
  BOOST_TEST(ask(few, "a") + ask(few, "b") == 14);
  BOOST_CHECK(await(send(few, "c")).error == errc::overflow);
  BOOST_TEST(ask(few, "a") == 7);
  advance(3min);
  BOOST_TEST(ask(few, "c") == 7);
}

BOOST_FIXTURE_TEST_CASE(messages_that_time_out_do_not_pile_up_at_a_stuck_instance,
                        patterns_fixture) {
  limits.max_backlog = 3;
  add();
  auto mute = system().spawn([](caf::event_based_actor* self) -> caf::behavior {
    return {[self, held = std::make_shared<caf::response_promise>()](caf::get_atom) {
      *held = self->make_response_promise();
      return caf::delegated<void>{};
    }};
  });
  auto start = [mute](caf::event_based_actor* self,
                      const patterns::instance& own) -> caf::behavior {
    if (own.key == "stuck")
      self->request(mute, 70s, caf::get_atom_v).await([] {}, [](const caf::error&) {});
    return {[](const std::string&) { return 7; }};
  };
  BOOST_REQUIRE(!nodes[0].host_entities("some", "", 10min, start));
  auto some = caf::actor_cast<service>(nodes[0].entities("some", ""));
  BOOST_TEST(ask(some, "other") == 7);
  for (int i = 0; i < 3; ++i)
    BOOST_CHECK(await(send(some, "stuck")).error == errc::timed_out);
  BOOST_CHECK(await(send(some, "stuck")).error == errc::overflow);
  for (int i = 0; i < 10; ++i)
    BOOST_TEST(ask(some, "other") == 7);
  advance(30s);
  BOOST_TEST(ask(some, "stuck") == 7);
  caf::anon_send_exit(mute, caf::exit_reason::user_shutdown);
}

BOOST_FIXTURE_TEST_CASE(after_a_reform_an_instance_has_a_token_of_the_new_lineage,
                        hosting_fixture) {
  BOOST_TEST(ask(one) == 1);
  const auto before = log->latest[""];
  for (auto number : {1, 2, 3})
    crash(members[number]);
  advance(30s);
  BOOST_TEST(log->alive == 0U);
  caf::anon_send(members[4].actor(), reform{});
  advance(30s);
  BOOST_TEST(ask(one) == 4);
  BOOST_TEST(log->alive == 1U);
  BOOST_CHECK((log->latest[""] <=> before) == std::partial_ordering::unordered);
}

BOOST_FIXTURE_TEST_CASE(a_view_change_moves_only_the_keys_that_must_move, hosting_fixture) {
  auto before = owners();
  add_host();
  advance(1s);
  auto after = owners();
  BOOST_TEST(std::ranges::count(after, 5) > 0);
  for (std::size_t key = 0; key < before.size(); ++key) {
    BOOST_TEST((after[key] == before[key] || after[key] == 5));
    BOOST_TEST(log->starts[std::to_string(key)] == (after[key] == 5 ? 2 : 1));
  }
}

BOOST_FIXTURE_TEST_CASE(an_idle_entity_stops_and_starts_again_on_demand, hosting_fixture) {
  ask(many, "a");
  advance(80s);
  BOOST_TEST(log->alive == 1U);
  ask(many, "a");
  BOOST_TEST(log->starts["a"] == 2);
}

BOOST_FIXTURE_TEST_CASE(what_waits_during_a_move_is_bounded_and_the_rest_is_delivered,
                        hosting_fixture) {
  crash(members[1]);
  advance(700ms);
  std::vector<std::shared_ptr<outcome>> sent;
  for (int i = 0; i < 60; ++i) {
    sent.push_back(send(one));
    advance(1ms);
  }
  advance(5s);
  BOOST_TEST(std::ranges::count_if(sent, [](const auto& x) { return x->value == 2; }) == 50);
  BOOST_TEST(std::ranges::count_if(sent, [](const auto& x) { return x->error == errc::overflow; })
             == 10);
}

BOOST_AUTO_TEST_CASE(under_random_faults_no_two_instances_work_at_once_and_no_request_hangs) {
  for (std::uint64_t seed = 1; seed <= 25; ++seed) {
    BOOST_TEST_CONTEXT("seed " << seed) {
      hosting_fixture c{seed};
      detail::random_source random{seed};
      std::vector<std::shared_ptr<patterns_fixture::outcome>> sent;
      for (int round = 0; round < 12; ++round) {
        const auto victim = c.members[random.between(1, c.members.size() - 1)];
        const std::vector<std::function<void()>> faults{
            [&] { c.crash(victim), c.add_host(); },
            [&] { caf::anon_send(victim.actor(), leave{}), c.add_host(); },
            [&] { c.heal(), c.cut_off({victim}); }, [&] { c.heal(); },
            [&] {
              caf::anon_send(victim.actor(),
                             set_tags{{{"role", random.chance(0.5) ? "worker" : "none"}}});
            }};
        random.pick(faults)();
        for (auto steps = random.below(40); steps > 0; --steps) {
          sent.push_back(c.send(c.many, std::to_string(random.below(8))));
          c.advance(random.within(400ms));
        }
      }
      c.advance(16s);
      BOOST_TEST(std::ranges::all_of(sent, [](const auto& x) { return x->is_known(); }));
      BOOST_TEST(std::ranges::any_of(sent, [](const auto& x) { return x->value.has_value(); }));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
