#include "consensus/leases/departures.hpp"
#include "consensus/leases/handover.hpp"
#include "consensus/leases/lease_granting.hpp"
#include "consensus/leases/lease_renewal.hpp"
#include "consensus/leases/release_answering.hpp"
#include "consensus/leases/withdrawal.hpp"
#include "tests/consensus/transcript.hpp"
#include "topology/maker.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

const hosted_name accounts{"accounts", "", true};
const own_terms usual_terms{{1s, 5s}, 3s};

/// With no `terms`, it runs release 0.1.0.
member pattern_host(std::size_t number, const std::string& terms = "1000,5000",
                    const std::string& name = "") {
  tag_map tags{{std::string{port_tag}, "1"}};
  if (!terms.empty())
    tags.insert(
        {{std::string{lease_tag}, terms}, {std::string{hosts_tag}, mark_of(accounts.entry())}});
  return {sample_member(number).id(), loopback(number), name, tags};
}

view view_of(const configuration_ptr& config) {
  return maker::make<view>(config);
}

/// Host 0 founds, host 1 joins, and host 0 goes. The machines are host 1's.
struct three_views {
  explicit three_views(const std::string& terms = "2000,5000")
      : first(configuration::found({1, 2}, pattern_host(0, terms), {})) {}

  view_seen seen(const configuration_ptr& config) const { return {self, view_of(config)}; }

  /// One that the second view gives to that host.
  std::string key_on(const member_id& host) const {
    const key_placement placement{view_of(second), accounts};
    for (int key = 0;; ++key)
      if (placement.owner(std::to_string(key))->id() == host)
        return std::to_string(key);
  }

  configuration_ptr first;
  configuration_ptr second = first->apply(*make_change({pattern_host(1)}));
  configuration_ptr third = second->apply(*removal_of(0));
  member_id other = pattern_host(0).id();
  member_id self = pattern_host(1).id();
};

template <class Machine>
struct asking : transcript<Machine>, three_views {
  using three_views::three_views;

  std::string get(member_answer answer) {
    return this->on(member_answered{this->template told<ask_member>().number, std::move(answer)});
  }
};

struct lease_holder : asking<lease_renewal> {
  lease_holder() {
    start(duration{1s}, true);
    on(lease_needed{});
    BOOST_TEST(on(seen(second)) == "ask_member");
  }
};

struct lease_giver : transcript<lease_granting>, three_views {
  lease_giver() {
    start();
    on(seen(second));
  }

  std::string ask(std::uint64_t epoch, duration lease = 1s) {
    return on(member_asked{1, {member_question::topic::lease, epoch, lease}});
  }
};

/// It has joined with the second view, and knows that nobody was removed before.
struct successor : asking<handover> {
  explicit successor(const std::string& terms = "2000,5000") : asking(terms) {
    start(accounts, usual_terms);
    on(seen(second));
    on(departures_over{2});
  }
};

} // namespace

BOOST_AUTO_TEST_SUITE(lease_test)

BOOST_FIXTURE_TEST_CASE(a_grant_counts_from_when_it_was_asked_for, lease_holder) {
  auto asked_at = now;
  BOOST_CHECK(told<ask_member>().to == other);
  BOOST_TEST(wait(200ms) == "");
  BOOST_TEST(get({.yes = true, .span = 900ms}) == "lease_renewed");
  BOOST_CHECK(told<lease_renewed>().until == asked_at + 900ms);
}

BOOST_FIXTURE_TEST_CASE(a_host_that_gets_no_grant_asks_itself, lease_holder) {
  BOOST_TEST(wait(250ms) == "ask_member");
  BOOST_CHECK(told<ask_member>().to == self);
}

BOOST_FIXTURE_TEST_CASE(a_grant_for_a_former_id_renews_nothing, lease_holder) {
  on(view_seen{});
  BOOST_TEST(get({.yes = true, .span = 1s}) == "");
}

BOOST_FIXTURE_TEST_CASE(a_member_that_hosts_nothing_asks_only_until_a_view_is_confirmed,
                        asking<lease_renewal>) {
  start(duration{1s}, true);
  BOOST_TEST(on(seen(second)) == "");
  BOOST_TEST(on(confirmation_needed{2}) == "ask_member");
  BOOST_TEST(get({.yes = true, .span = 1s}) == "lease_renewed");
  BOOST_TEST(wait(10s) == "");
}

BOOST_FIXTURE_TEST_CASE(a_lapsed_lease_is_lost_late_and_later_during_a_change, lease_holder) {
  get({.yes = true, .span = 1s});
  BOOST_TEST(times_in(wait(3900ms), "lease_lost") == 0);
  get({.is_changing = true});
  BOOST_TEST(times_in(wait(2900ms), "lease_lost") == 0);
  BOOST_TEST(times_in(wait(200ms), "lease_lost") == 1);
}

BOOST_FIXTURE_TEST_CASE(one_roll_call_serves_several_less_its_age, lease_giver) {
  BOOST_TEST(ask(2) == "roll_call_wanted");
  BOOST_TEST(on(roll_called{view_of(second)}) == "answer_member");
  wait(400ms);
  BOOST_TEST(ask(2, 2s) == "answer_member");
  BOOST_CHECK(told<answer_member>().what.span == 1600ms);
  BOOST_TEST(ask(2, 1s) == "roll_call_wanted");
}

BOOST_FIXTURE_TEST_CASE(a_roll_call_is_good_for_its_own_view_alone, lease_giver) {
  ask(2);
  BOOST_TEST(on(roll_called{view_of(third)}) == "answer_member");
  BOOST_TEST(!told<answer_member>().what.yes);
  BOOST_TEST(ask(4) == "");
}

BOOST_FIXTURE_TEST_CASE(a_removed_host_is_waited_out_by_its_own_lease, asking<departures>) {
  start(usual_terms);
  on(seen(second));
  BOOST_TEST(get({.yes = true}) == "departures_over");
  BOOST_TEST(on(seen(third)) == "confirmation_needed");
  BOOST_TEST(wait(10s) == ""); // No quorum has shown the view yet.
  on(lease_renewed{now + 1s, 3});
  BOOST_TEST(wait(2299ms) == "");
  BOOST_TEST(wait(1ms) == "departures_over");
  BOOST_TEST(told<departures_over>().epoch == 3U);
}

BOOST_FIXTURE_TEST_CASE(a_newcomer_waits_as_it_is_told_or_else_the_longest_lease,
                        asking<departures>) {
  start(usual_terms);
  on(seen(second));
  get({.yes = true, .span = 8s});
  BOOST_TEST(wait(8900ms) == "");
  BOOST_TEST(wait(100ms) == "departures_over");
  start(usual_terms);
  on(seen(second));
  on(lease_renewed{now + 1s, 2});
  BOOST_TEST(times_in(wait(3300ms), "departures_over") == 0);
  BOOST_TEST(times_in(wait(100ms), "departures_over") == 1);
}

BOOST_FIXTURE_TEST_CASE(a_key_starts_once_its_holder_says_that_it_has_stopped, successor) {
  auto key = key_on(self);
  BOOST_TEST(!machine->may_start(key));
  BOOST_TEST(on(start_wanted{{key}}) == "ask_member");
  BOOST_TEST(on(start_wanted{{key}}) == "");
  get({.yes = true, .keys = {"another"}});
  BOOST_TEST(!machine->may_start(key));
  BOOST_TEST(on(start_wanted{{key}}) == "ask_member");
  get({.yes = true, .keys = {key}});
  BOOST_TEST(machine->may_start(key));
  BOOST_TEST(!machine->may_start(key_on(other)));
}

BOOST_FIXTURE_TEST_CASE(a_silent_holder_is_waited_out_with_its_time_to_stop, successor) {
  on(lease_renewed{now + 1s, 2});
  wait(7874ms);
  BOOST_TEST(!machine->may_start(key_on(self)));
  wait(1ms);
  BOOST_TEST(machine->may_start(key_on(self)));
}

BOOST_AUTO_TEST_CASE(a_leaver_is_done_at_once_unless_it_is_of_the_last_release) {
  for (const std::string terms : {"2000,5000", ""}) {
    successor host{terms};
    auto key = host.key_on(host.other);
    host.on(view_seen{host.self, view_of(host.third), {host.other}});
    BOOST_TEST(host.machine->may_start(key) == !terms.empty());
    host.on(old_member_settled{host.other, settled_for_good});
    BOOST_TEST(host.machine->may_start(key));
    BOOST_TEST(!host.machine->has_owned(key, 2));
  }
}

// It would take a later call of the same sender, and the one that went back would come after that.
BOOST_FIXTURE_TEST_CASE(no_call_goes_back_for_a_view_that_was_missed, successor) {
  auto key = key_on(other);
  on(seen(third->apply(*make_change({}, {}, {pattern_host(1, "1,1")}))));
  BOOST_TEST(machine->has_owned(key, 3));
  BOOST_TEST(!machine->has_owned(key, 2));
}

BOOST_AUTO_TEST_CASE(keys_go_by_name_unless_the_view_has_a_member_of_the_last_release) {
  auto owners = [](const std::vector<member>& hosts) {
    auto config = configuration::found({1, 2}, hosts.front(), {})
                      ->apply(*make_change({hosts.begin() + 1, hosts.end()}));
    const key_placement placement{view_of(config), accounts};
    std::string names;
    for (int key = 0; key < 60; ++key)
      names += placement.owner(std::to_string(key))->name();
    return names;
  };
  auto named = [](std::size_t number, const char* name) {
    return pattern_host(number, "1,1", name);
  };
  BOOST_TEST(owners({named(0, "a"), named(1, "b")}) == owners({named(2, "b"), named(3, "a")}));
  BOOST_TEST(owners({named(0, "a"), pattern_host(1, "", "b")})
             == owners({pattern_host(0, "", "a"), pattern_host(1, "", "b")}));
  BOOST_TEST(owners({named(0, "a"), pattern_host(1, "", "b")})
             != owners({named(0, "a"), named(1, "b")}));
  // Two of one name both get keys.
  BOOST_TEST(std::ranges::count(owners({named(0, "a"), named(1, "a"), named(2, "b")}), 'a') > 30);
}

BOOST_FIXTURE_TEST_CASE(a_holder_answers_once_it_has_the_view_and_has_news,
                        asking<release_answering>) {
  struct : stopping_instances {
    bool is_any_stopping() const override { return !keys.empty(); }
    bool is_stopping(const std::string& key) const override { return keys.contains(key); }
    std::set<std::string> keys{"a", "b"};
  } stopping;
  auto question = [](std::vector<std::string> keys) {
    return member_asked{1, {member_question::topic::release, 3, {}, std::move(keys)}};
  };
  start(&stopping);
  on(seen(second));
  BOOST_TEST(on(question({"c"})) == "");
  BOOST_TEST(on(seen(third)) == "answer_member");
  BOOST_TEST(told<answer_member>().what.keys == std::vector<std::string>{"c"});
  BOOST_TEST(on(question({"a", "b"})) == "keys_awaited");
  stopping.keys.erase("a");
  BOOST_TEST(on(instances_ended{}) == "keys_awaited; answer_member");
  BOOST_TEST(told<answer_member>().what.keys == std::vector<std::string>{"a"});
  BOOST_TEST(!told<answer_member>().what.is_done);
  stopping.keys.clear();
  on(question({"b"}));
  BOOST_TEST(told<answer_member>().what.is_done);
}

BOOST_FIXTURE_TEST_CASE(no_step_of_a_leave_waits_for_ever, asking<withdrawal>) {
  start(duration{5s});
  on(seen(second));
  BOOST_TEST(on(withdrawal_requested{}) == "announce_leave");
  BOOST_TEST(wait(3s) == "stop_instances");
  BOOST_TEST(wait(6s) == "stop_serving");
  BOOST_TEST(on(step_done{1}) == "");
  BOOST_TEST(on(step_done{2}) == "withdrawn");
}

BOOST_AUTO_TEST_SUITE_END()
