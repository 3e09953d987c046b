#include "consensus/leases/stop_pace.hpp"
#include "consensus/state/reminder_schedule.hpp"
#include "consensus/state/state_collecting.hpp"
#include "consensus/state/state_giving.hpp"
#include "consensus/state/store_batching.hpp"
#include "tests/consensus/transcript.hpp"
#include "topology/maker.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

struct batcher : transcript<store_batching> {
  batcher() {
    start(std::string{"c"}, duration{5s});
    on(load_wanted{"a"});
    on(load_wanted{"b"});
    on(batch_complete{});
    BOOST_TEST(commit() == "state_loaded; state_loaded");
  }

  std::string save(const std::string& key, std::uint64_t number) {
    return on(save_wanted{key, number, {"v" + std::to_string(number)}});
  }

  std::string commit(bool is_accepted = true) {
    auto work = told<commit_wanted>().work;
    for (auto& each : work.writes)
      each.is_accepted = is_accepted;
    return on(commit_ended{work});
  }
};

const hosted_name purses{"purses", "", true};

member keeper_of_purses(std::size_t number) {
  return {sample_member(number).id(),
          loopback(number),
          "",
          {{std::string{port_tag}, "1"},
           {std::string{lease_tag}, "1,1"},
           {std::string{hosts_tag}, mark_of(purses.entry())}}};
}

/// Host 0 has a record, whose key goes to host 1 with the second view and to host 2 with the third.
struct moving_record {
  moving_record() {
    while (owner_in(second) != id(1) || owner_in(third) != id(2))
      key += "k";
    giver.start(&given);
    taker.start(&taken);
    given.follow(seen(0, first));
    given.adopt(key, "record");
    given.follow(seen(0, second));
    taken.follow(seen(1, second));
    BOOST_TEST(taker.on(table_followed{}) == "ask_member; collecting_advanced");
  }

  static member_id id(std::size_t host) { return sample_member(host).id(); }

  static view_seen seen(std::size_t host, const configuration_ptr& config) {
    return {id(host), maker::make<view>(config)};
  }

  member_id owner_in(const configuration_ptr& config) const {
    return key_placement{seen(0, config).view, purses}.owner(key)->id();
  }

  /// Carries the taker's last question over, and the answer back.
  std::string exchange() {
    auto question = taker.told<ask_member>();
    BOOST_REQUIRE(giver.on(member_asked{1, question.what}) == "answer_member");
    return taker.on(member_answered{question.number, giver.told<answer_member>().what});
  }

  configuration_ptr first = configuration::found({1, 2}, keeper_of_purses(0), {});
  configuration_ptr second = first->apply(*make_change({keeper_of_purses(1)}));
  configuration_ptr third = second->apply(*make_change({keeper_of_purses(2)}));
  std::string key;
  kept_states given{purses};
  kept_states taken{purses};
  transcript<state_giving> giver;
  transcript<state_collecting> taker;
};

} // namespace

BOOST_AUTO_TEST_SUITE(state_test)

BOOST_FIXTURE_TEST_CASE(saves_during_a_transaction_share_the_next_and_the_latest_wins, batcher) {
  save("a", 1);
  BOOST_TEST(on(batch_complete{}) == "commit_wanted");
  BOOST_TEST(in_turn({save("a", 2), save("b", 1), save("a", 3), on(batch_complete{})}) == "");
  BOOST_TEST(commit() == "state_saved");
  BOOST_TEST(told<state_saved>().number == 1U);
  on(batch_complete{});
  BOOST_TEST(*told<commit_wanted>().work.writes.at(1).value == "v3");
  BOOST_TEST(on(unload_wanted{"a"}) == "");
  BOOST_TEST(commit() == "state_saved; state_saved; state_unloaded");
}

BOOST_FIXTURE_TEST_CASE(no_write_follows_one_that_is_refused_or_in_doubt, batcher) {
  save("a", 1);
  on(batch_complete{});
  auto owner = told<commit_wanted>().work.writes.at(0).owner;
  save("a", 2);
  BOOST_TEST(on(commit_ended{{}, "lost"}) == "state_failed");
  BOOST_TEST(in_turn({save("a", 3), on(batch_complete{})}) == "");
  save("b", 1);
  on(batch_complete{});
  BOOST_TEST(commit(false) == "state_failed");
  BOOST_TEST(on(unload_wanted{"a"}) == "state_unloaded");
  on(load_wanted{"a"});
  on(batch_complete{});
  BOOST_TEST(told<commit_wanted>().work.claims.at(0).owner != owner);
}

BOOST_FIXTURE_TEST_CASE(a_store_that_hangs_fails_all_until_it_returns, batcher) {
  save("a", 1);
  on(batch_complete{});
  save("b", 1);
  BOOST_TEST(wait(4999ms) == "");
  BOOST_TEST(wait(1ms) == "state_failed; state_failed");
  on(load_wanted{"c"});
  BOOST_TEST(on(batch_complete{}) == "state_failed");
  BOOST_TEST(commit() == "");
  on(load_wanted{"d"});
  BOOST_TEST(on(batch_complete{}) == "commit_wanted");
}

BOOST_FIXTURE_TEST_CASE(a_record_has_arrived_only_when_its_giver_has_no_copy, moving_record) {
  BOOST_TEST(exchange() == "states_adopted; ask_member");
  BOOST_TEST((given.all().contains(key) && !taker.machine->has_arrived(key)));
  BOOST_TEST(exchange() == "collecting_advanced");
  BOOST_TEST((given.all().empty() && taker.machine->has_arrived(key)));
  BOOST_TEST(taken.begin_use(key) == "record");
}

BOOST_FIXTURE_TEST_CASE(word_from_an_earlier_placement_drops_nothing, moving_record) {
  exchange();
  given.follow(seen(0, third));
  BOOST_TEST(exchange() == "");
  BOOST_TEST((given.all().contains(key) && !taker.machine->has_arrived(key)));
}

BOOST_FIXTURE_TEST_CASE(a_silent_debtor_is_waited_for_until_it_is_removed, moving_record) {
  for (int round = 0; round < 1000; ++round) {
    taker.on(member_answered{taker.told<ask_member>().number, {}});
    BOOST_TEST(taker.next() == "ask_member");
  }
  BOOST_TEST(!taker.machine->has_arrived(key));
  taken.follow(seen(1, second->apply(*removal_of(0))));
  taker.on(table_followed{});
  BOOST_TEST(taker.machine->has_arrived(key));
}

BOOST_AUTO_TEST_CASE(a_key_table_agrees_with_a_map) {
  random_source random{1};
  key_table<int> table;
  std::map<std::string, int> twin;
  for (int step = 0; step < 60000; ++step) {
    auto key = std::to_string(random.below(step < 30000 ? 12 : 3000));
    BOOST_REQUIRE(table.contains(key) == twin.contains(key));
    if (random.chance(0.5)) {
      BOOST_REQUIRE(table.try_emplace(key, step).first->second
                    == twin.emplace(key, step).first->second);
    } else {
      table.erase(key);
      twin.erase(key);
    }
  }
  std::map<std::string, int> found;
  table.for_each([&](const auto& each) { found.insert(each); });
  BOOST_CHECK(found == twin && table.size() == twin.size());
}

BOOST_AUTO_TEST_CASE(a_key_is_woken_at_growing_gaps_until_its_due_time_moves) {
  reminder_schedule schedule;
  schedule.set("k", date{10s});
  std::string times;
  for (auto now = 0s; now < 60s; ++now) {
    schedule.set("k", date{10s});
    times += schedule.take_due(date{now}, 9).empty() ? "" : " " + std::to_string(now.count());
  }
  BOOST_TEST(times == " 10 11 13 17 25 41 57");
  BOOST_TEST(schedule.take_due(date{20s}, 9).size() == 1U); // The clock was set back.
  schedule.set("k", date{1h});
  BOOST_CHECK(schedule.next() == date{1h});
}

BOOST_AUTO_TEST_CASE(any_number_of_stops_is_spread_evenly_and_over_in_time) {
  for (const std::size_t count : {1, 100, 100000}) {
    stop_pace pace;
    const instant began{1h};
    for (std::size_t key = 0; key < count; ++key)
      pace.add("k", began + 1s);
    std::size_t taken = 0;
    for (auto now = began; now <= began + 1s; now = pace.next()) {
      auto share = pace.take(now).size();
      BOOST_TEST(share <= std::max(stop_pace::least_share, count / 490));
      taken += share;
    }
    BOOST_TEST(taken == count);
  }
}

BOOST_AUTO_TEST_SUITE_END()
