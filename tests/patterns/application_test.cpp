// What an application sees, on the test kit with its own configuration.
#include <sstream>

#include <boost/test/unit_test.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/typed_event_based_actor.hpp>
#include <rapid/patterns.hpp>
#include <rapid/testing.hpp>
#include <spdlog/logger.h>
#include <spdlog/sinks/ostream_sink.h>

using namespace rapid;
using namespace std::chrono_literals;

namespace bank {

struct deposit {
  std::int64_t owner = 0;
  int amount = 0;
};

template <class Inspector>
auto inspect(Inspector& f, deposit& x) {
  return rapid::portable::fields(f, x.owner, x.amount);
}

struct unregistered {
  std::string owner;
};

template <class Inspector>
auto inspect(Inspector& f, unregistered& x) {
  return rapid::portable::fields(f, x.owner);
}

} // namespace bank

CAF_BEGIN_TYPE_ID_BLOCK(banking, caf::first_custom_type_id)
CAF_ADD_TYPE_ID(banking, (bank::deposit))
#if CAF_MAJOR_VERSION >= 1
// There, a message of a type with no id does not compile. What can still go wrong is this.
CAF_ADD_TYPE_ID(banking, (bank::unregistered))
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(bank::unregistered)
#endif
CAF_END_TYPE_ID_BLOCK(banking)

namespace bank {

struct config : caf::actor_system_config {
  config() { portable::add_types<caf::id_block::banking>(*this); }
};

/// A host of accounts, a member that hosts nothing, and a client.
struct fixture : testing::cluster {
  explicit fixture(const patterns::options& limits = {}) : cluster(config{}) {
    auto logger = std::make_shared<spdlog::logger>(
        "", std::make_shared<spdlog::sinks::ostream_sink_st>(*log));
    for (auto is_client : {false, false, true}) {
      options given{.logger = logger};
      given.client = is_client;
      members.push_back(start(given));
      nodes.push_back(*patterns::start(members.back(), limits));
      advance(1s);
    }
    auto account = [applied = applied](caf::event_based_actor* self,
                                       const patterns::instance& own) -> caf::behavior {
      if (own.key == "broken")
        throw std::runtime_error("no such ledger");
      return {[=](const deposit& order) { return *applied += order.amount, own.key; },
              [=](const std::string&, caf::get_atom) { return unregistered{}; },
              [=](const std::string&, caf::timespan busy, const caf::actor& mute) {
                self->request(mute, busy, 0).await([] {}, [](const caf::error&) {});
              },
              [=](const std::string& key) -> int { throw std::runtime_error("overdrawn: " + key); },
              [=](const std::string&, caf::timespan loading) {
                self->delayed_send(self, loading, caf::ok_atom_v);
                self->set_default_handler(caf::skip);
                self->become(caf::keep_behavior, [=](caf::ok_atom) { self->unbecome(); });
              },
              [=](int) { return own.key; }};
    };
    BOOST_REQUIRE(!nodes[0].host_entities("account", "", 10min, account));
    advance(1s);
  }

  bool has_logged(const std::string& words) const {
    return log->str().find(words) != std::string::npos;
  }

  std::uint64_t counted(std::size_t number, const std::string& name) {
    return ask_and_wait<counter_values>(members[number].actor(), get_counters{})->by_name.at(name);
  }

  /// Counts what each process's subscriber gets, which must be 0, 1, 2 and so on.
  std::shared_ptr<std::vector<int>> listen() {
    auto heard = std::make_shared<std::vector<int>>(nodes.size());
    for (std::size_t i = 0; i < nodes.size(); ++i)
      nodes[i].group("news").join(system().spawn([heard, i]() -> caf::behavior {
        return {[heard, i](int number) { (*heard)[i] += number == (*heard)[i] ? 1 : 0; }};
      }));
    advance(1s);
    return heard;
  }

  // Members log until the base class has ended them.
  inline static const auto log = std::make_shared<std::ostringstream>();
  std::shared_ptr<int> applied = std::make_shared<int>(0);
  std::vector<membership> members;
  std::vector<patterns::node> nodes;
};

} // namespace bank

BOOST_FIXTURE_TEST_SUITE(application_test, bank::fixture)

BOOST_AUTO_TEST_CASE(a_key_is_a_field_a_function_or_an_integer) {
  using bank::deposit;
  auto by_field = nodes[1].entities("account", {.key = &deposit::owner});
  BOOST_TEST(*ask_and_wait<std::string>(by_field, deposit{42, 1}) == "42");
  BOOST_TEST(*ask_and_wait<std::string>(by_field, -7) == "-7");
  auto by_function =
      nodes[2].entities("account", {.key = {&bank::unregistered::owner, [](const deposit& x) {
                                              return "of " + std::to_string(x.owner);
                                            }}});
  BOOST_TEST(*ask_and_wait<std::string>(by_function, deposit{42, 1}) == "of 42");
  auto keyless = ask_and_wait<std::string>(nodes[1].entities("account", {}), deposit{});
  BOOST_TEST(describe(keyless.error()).find("has no key") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_key_and_a_singleton_can_be_located) {
  BOOST_CHECK(nodes[2].locate_entity("account", "", "42")->address() == members[0].address());
  BOOST_CHECK(nodes[2].locate_singleton("clock", "").error() == errc::unknown_name);
  auto clock = [](caf::event_based_actor*, const patterns::instance&) -> caf::behavior {
    return {[](int) {}};
  };
  BOOST_CHECK(nodes[2].host_singleton("clock", "", clock) == errc::wrong_state);
  BOOST_REQUIRE(!nodes[1].host_singleton("clock", "", clock));
  BOOST_CHECK(ask_and_wait<void>(nodes[2].singleton("clock", ""), 0));
  BOOST_CHECK(nodes[2].locate_singleton("clock", "")->address() == members[1].address());
  BOOST_CHECK(patterns::start(members[1]).error() == errc::wrong_state);
}

BOOST_AUTO_TEST_CASE(a_member_can_host_more_names_than_its_tags_could_list) {
  auto tenant = [](caf::event_based_actor*, const patterns::instance&) -> caf::behavior {
    return {[](int) {}};
  };
  for (int number = 0; number < 600; ++number)
    BOOST_REQUIRE(!nodes[0].host_singleton(std::to_string(number), "", tenant));
  BOOST_CHECK(ask_and_wait<void>(nodes[2].singleton("599", ""), 0));
}

BOOST_AUTO_TEST_CASE(an_unregistered_type_is_named_in_a_request_and_in_an_answer) {
  auto accounts = nodes[1].entities("account", {.key = &bank::unregistered::owner});
  for (const auto& error :
       {ask_and_wait<int>(accounts, bank::unregistered{"a"}).error(),
        ask_and_wait<int>(accounts, std::string{"a"}, caf::get_atom_v).error()}) {
    BOOST_CHECK(error == errc::wrong_type);
    const auto* cause =
        CAF_MAJOR_VERSION >= 1 ? "unsafe_type" : "bank::unregistered is not registered";
    BOOST_TEST(describe(error).find(cause) != std::string::npos, describe(error));
  }
}

BOOST_AUTO_TEST_CASE(a_request_that_has_timed_out_is_not_applied_later) {
  auto accounts = nodes[1].entities("account", {.key = &bank::deposit::owner, .timeout = 500ms});
  auto mute = system().spawn(
      []() -> caf::behavior { return {[](int) { return caf::delegated<void>{}; }}; });
  // In the entity's mailbox, skipped by the entity, in a paused host's socket, and behind a
  // partition.
  for (const auto& hold_up : std::vector<std::function<void()>>{
           [&] { ask_and_wait<void>(accounts, std::string{"1"}, caf::timespan{2s}, mute); },
           [&] { ask_and_wait<void>(accounts, std::string{"1"}, caf::timespan{2s}); },
           [&] { pause(members[0], 2s); }, [&] { cut_off({members[0]}); }}) {
    BOOST_CHECK(ask_and_wait<std::string>(accounts, bank::deposit{1, 1}));
    hold_up();
    BOOST_CHECK(ask_and_wait<std::string>(accounts, bank::deposit{1, 100}).error()
                == errc::timed_out);
    heal();
    advance(15s);
  }
  BOOST_TEST(*applied == 4);
  BOOST_TEST(counted(0, "calls_expired") == 4U);
  BOOST_TEST(counted(1, "calls_timed_out") == 4U);
  caf::anon_send_exit(mute, caf::exit_reason::user_shutdown);
}

BOOST_AUTO_TEST_CASE(an_exception_is_logged_with_its_key_and_a_failing_start_backs_off) {
  auto accounts = nodes[1].entities("account", "");
  BOOST_CHECK(ask_and_wait<std::string>(accounts, 5));
  BOOST_CHECK(ask_and_wait<int>(accounts, std::string{"5"}).error() == caf::sec::runtime_error);
  BOOST_TEST(has_logged("the entity '5' of 'account' has failed: 'overdrawn: 5'"));
  caf::error last;
  for (int i = 0; i < 200; ++i, advance(50ms))
    last = ask_and_wait<int>(accounts, std::string{"broken"}).error();
  BOOST_TEST(
      has_logged("the entity 'broken' of 'account' has failed at its start: 'no such ledger'"));
  BOOST_TEST(describe(last).ends_with("no such ledger"));
  BOOST_TEST(counted(0, "starts_failed") < 10U);
}

BOOST_AUTO_TEST_CASE(a_burst_reaches_members_and_clients_whole_and_in_order) {
  auto heard = listen();
  for (int number = 0; number < 50000; ++number)
    nodes[1].group("news").send(number);
  advance(1s);
  nodes[2].group("news").send(50000);
  advance(1s);
  BOOST_CHECK(*heard == std::vector(3, 50001));
}

BOOST_AUTO_TEST_CASE(what_a_group_drops_beyond_its_bound_is_counted_and_logged) {
  bank::fixture small{{.max_link_bytes = 100000}};
  auto heard = small.listen();
  for (int number = 0; number < 2000; ++number)
    small.nodes[1].group("news").send(number);
  small.advance(1s);
  BOOST_TEST(heard->at(1) == 2000);
  BOOST_TEST(heard->at(0) < 2000);
  BOOST_TEST(small.counted(1, "dropped_notices") >= 2000U - heard->at(0));
  BOOST_TEST(has_logged("the group 'news' drops notices"));
}

BOOST_AUTO_TEST_CASE(a_client_hears_a_group_again_when_any_member_has_left) {
  auto heard = listen();
  members.push_back(start());
  auto third = *patterns::start(members.back());
  advance(1s);
  for (auto number : {0, 1}) {
    BOOST_CHECK(ask_and_wait<void>(members[number].actor(), leave{}));
    advance(3s);
    third.group("news").send(number);
    advance(100ms);
  }
  BOOST_TEST(heard->at(2) == 2);
}

BOOST_AUTO_TEST_SUITE_END()
