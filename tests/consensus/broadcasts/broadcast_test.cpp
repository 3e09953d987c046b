#include "consensus/broadcasts/broadcast_receiving.hpp"
#include "consensus/broadcasts/broadcast_sending.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

template <class Machine>
struct host_0 : transcript<Machine> {
  explicit host_0(std::size_t size = 3) : config(sample_configuration(size)) {
    this->start();
    this->on(place_changed{sample_member(0).id(), config});
  }

  std::string install(const change_ptr& change) {
    config = config->apply(*change);
    return this->on(place_changed{sample_member(0).id(), config});
  }

  std::string remove(std::size_t host) { return install(removal_of(host)); }
  void admit(const member& who) { install(make_change({who})); }

  std::string receipt_of(std::size_t host, wire::receipt::kind state = wire::receipt::kind::done) {
    return this->on(from(host, config,
                         wire::receipt{wire::abbreviate(sample_member(host).id()),
                                       sample_member(0).id(), 1, state}));
  }

  wire::broadcast event_of(std::size_t host, std::uint64_t serial,
                           std::uint64_t settled = 1) const {
    return {.target = wire::abbreviate(sample_member(0).id()),
            .origin = sample_member(host).id(),
            .serial = serial,
            .settled = settled,
            .at = config->at(),
            .name = "deploy"};
  }

  configuration_ptr config;
};

} // namespace

BOOST_AUTO_TEST_SUITE(broadcast_test)

BOOST_AUTO_TEST_CASE(an_event_is_repeated_to_those_who_lack_it_until_they_are_removed) {
  host_0<broadcast_sending> own;
  BOOST_TEST(times_in(own.on(broadcast_wanted{1, {.name = "deploy"}}), "broadcast to") == 3);
  BOOST_TEST(own.receipt_of(0) == "");
  BOOST_TEST(own.receipt_of(1) == "event_sent");
  BOOST_TEST(own.next() == "broadcast to 2");
  BOOST_TEST(own.remove(2) == "");
  BOOST_TEST(own.wait(2min) == "");
}

BOOST_AUTO_TEST_CASE(a_query_ends_with_its_last_answer) {
  host_0<broadcast_sending> own;
  own.on(broadcast_wanted{1, {.timeout = 1min, .name = "load"}});
  BOOST_TEST(in_turn({own.receipt_of(0), own.receipt_of(1), own.receipt_of(1)}) == "");
  BOOST_TEST(own.receipt_of(2, wire::receipt::kind::working) == "");
  BOOST_TEST(own.receipt_of(2) == "query_ended");
}

BOOST_AUTO_TEST_CASE(all_broadcasts_share_one_budget_and_a_full_queue_refuses) {
  host_0<broadcast_sending> own{100};
  std::string sent;
  for (std::uint64_t ticket = 1; own.machine->has_room(); ++ticket)
    sent += own.on(broadcast_wanted{ticket, {.name = "deploy"}});
  BOOST_TEST(times_in(sent, "broadcast to") == int{broadcast_sending::packets_at_once});
  BOOST_TEST(times_in(own.wait(1s), "broadcast to")
             == 20 * int{broadcast_sending::packets_at_once});
  BOOST_TEST(own.machine->has_room());
}

BOOST_AUTO_TEST_CASE(a_sender_that_is_always_busy_still_repeats) {
  host_0<broadcast_sending> own{200};
  for (std::uint64_t ticket = 1; ticket <= 50; ++ticket)
    own.on(broadcast_wanted{ticket, {.name = "deploy"}});
  // With no repeats, a second's budget would reach beyond that event.
  auto first_tries = 21 * int{broadcast_sending::packets_at_once} / 200;
  auto sent = own.wait(1s);
  BOOST_TEST(times_in(sent, "broadcast to") == 20 * int{broadcast_sending::packets_at_once});
  BOOST_TEST(own.sent<wire::broadcast>().serial < static_cast<std::uint64_t>(first_tries));
}

BOOST_AUTO_TEST_CASE(an_event_that_nobody_has_fails_when_its_sender_loses_its_place) {
  host_0<broadcast_sending> own;
  own.on(broadcast_wanted{1, {.name = "deploy"}});
  BOOST_TEST(own.on(place_changed{}) == "event_sent");
  BOOST_TEST(own.told<event_sent>().is_given_up);
}

BOOST_AUTO_TEST_CASE(queries_that_are_over_make_room_for_the_next) {
  host_0<broadcast_receiving> own;
  auto ask = [&](std::uint64_t serial, std::uint64_t settled) {
    auto query = own.event_of(1, serial, settled);
    query.timeout = 1min;
    return own.on(from(1, own.config, query));
  };
  constexpr auto most = broadcast_receiving::max_queries;
  for (std::uint64_t serial = 1; serial <= most; ++serial)
    ask(serial, 1);
  BOOST_TEST(ask(most + 1, 1) == "");
  BOOST_TEST(ask(most + 1, most + 1) == "broadcast_arrived; receipt to 1");
}

BOOST_AUTO_TEST_CASE(an_event_is_not_passed_on_to_those_who_joined_after_it) {
  host_0<broadcast_receiving> own{4};
  auto event = own.event_of(1, 1);
  own.config = own.config->apply(*make_change({sample_member(7)}, {}));
  own.remove(2);
  own.on(from(1, own.config, event));
  own.remove(1);
  own.wait(10s);
  BOOST_TEST(own.told<event_orphaned>().elders == 3U);
  BOOST_TEST(own.told<event_orphaned>().config->size() == 4U);
}

BOOST_AUTO_TEST_CASE(a_younger_member_gives_the_older_the_time_that_many_events_take) {
  host_0<broadcast_receiving> own{100};
  auto youngest = (*own.config)[99];
  own.on(place_changed{youngest.id(), own.config});
  auto sender = std::stoul(host_number((*own.config)[0].address()));
  for (std::uint64_t serial = 1; serial <= 100; ++serial) {
    auto event = own.event_of(sender, serial);
    event.target = wire::abbreviate(youngest.id());
    own.on(from(sender, own.config, event));
  }
  own.on(place_changed{youngest.id(), own.config->apply(*removal_of(sender))});
  BOOST_TEST(own.wait(5s) == "");
  BOOST_TEST(times_in(own.wait(30s), "event_orphaned") == 100);
}

BOOST_AUTO_TEST_CASE(each_copy_gets_a_receipt_and_only_the_first_arrives) {
  host_0<broadcast_receiving> own;
  auto first = own.event_of(1, 1);
  BOOST_TEST(own.on(from(1, own.config, first)) == "broadcast_arrived; receipt to 1");
  BOOST_TEST(own.on(from(2, own.config, first)) == "receipt to 2");
  BOOST_TEST(own.on(from(1, own.config, own.event_of(1, 2, 2)))
             == "broadcast_arrived; receipt to 1");
  BOOST_TEST(own.on(from(1, own.config, first)) == "receipt to 1");
  own.remove(1);
  own.wait(1h);
  BOOST_TEST(own.on(from(1, own.config, first)) == "receipt to 1");
}

BOOST_AUTO_TEST_CASE(what_is_for_another_id_or_a_later_view_is_not_taken) {
  host_0<broadcast_receiving> own;
  auto misdirected = own.event_of(1, 1);
  ++misdirected.target;
  auto early = own.event_of(1, 1);
  early.at = own.config->apply(*removal_of(2))->at();
  BOOST_TEST(own.on(from(1, own.config, misdirected)) == "");
  BOOST_TEST(own.on(from(1, own.config, early)) == "");
}

BOOST_AUTO_TEST_CASE(only_the_unsettled_events_of_a_removed_sender_are_passed_on) {
  host_0<broadcast_receiving> own;
  own.on(from(1, own.config, own.event_of(1, 1)));
  own.on(from(1, own.config, own.event_of(1, 2, 2)));
  BOOST_TEST(own.wait(10s) == "");
  own.remove(1);
  BOOST_TEST(own.wait(10s) == "event_orphaned");
  BOOST_TEST(own.told<event_orphaned>().what.serial == 2U);
}

BOOST_AUTO_TEST_CASE(a_late_packet_of_a_removed_sender_is_not_left_to_the_next_one_at_its_address) {
  for (auto is_repeat : {false, true}) {
    host_0<broadcast_receiving> own;
    auto late = from(1, own.config, own.event_of(1, 1));
    if (is_repeat)
      own.on(late);
    own.remove(1);
    own.admit(sample_member(1, 1));
    own.on(late);
    BOOST_TEST(own.wait(10s) == "event_orphaned");
  }
}

BOOST_AUTO_TEST_CASE(a_late_packet_of_a_sender_that_is_still_a_member_is_left_to_it) {
  host_0<broadcast_receiving> own;
  own.admit(sample_member(7));
  auto late = from(7, own.config, own.event_of(7, 1));
  own.remove(1);
  own.admit(sample_member(1, 1));
  BOOST_TEST(own.on(late) == "broadcast_arrived; receipt to 7");
  BOOST_TEST(own.wait(10s) == "");
}

BOOST_AUTO_TEST_SUITE_END()
