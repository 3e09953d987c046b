#include "consensus/ensemble/member_sampling.hpp"
#include "consensus/ensemble/seat_granting.hpp"
#include "consensus/ensemble/seat_seeking.hpp"
#include "consensus/ensemble/server_life.hpp"
#include "consensus/ensemble/suspicion_forwarding.hpp"
#include "tests/consensus/transcript.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

/// The server on host 0, of an ensemble on hosts 0 to 2.
template <class Machine>
struct first_server : transcript<Machine> {
  first_server() {
    this->options.rules = rules;
    for (std::size_t host = 0; host < 3; ++host)
      this->options.peers.push_back({loopback(host).host(), 7946});
  }
  position place_in(const configuration_ptr& in) const {
    return {in, no_index, in->find_server(self).value()};
  }
  configuration_ptr with_members(std::size_t count) const {
    std::vector<member> joiners;
    for (std::size_t host = 10; host < 10 + count; ++host)
      joiners.push_back(sample_member(host));
    return config->apply(*make_change(joiners));
  }
  cluster_rules rules{.centralized = true};
  member_id self = sample_member(0).id();
  configuration_ptr config =
      configuration::convene({sample_member(0), sample_member(1), sample_member(2)}, rules);
};
using seat_seeker = first_server<seat_seeking>;
using seat_granter = first_server<seat_granting>;
using living_server = first_server<server_life>;
using sampling_server = first_server<member_sampling>;
using forwarding_server = first_server<suspicion_forwarding>;

} // namespace

BOOST_AUTO_TEST_SUITE(server_test)

BOOST_FIXTURE_TEST_CASE(a_new_ensemble_takes_every_server, seat_seeker) {
  BOOST_TEST(start(self) == "resolve; resolve; resolve");
  BOOST_TEST(on(resolution{"own", {loopback(0)}, {}}) == "server_query to 0");
  BOOST_TEST(on(from(0, wire::header{}, sent<wire::server_query>())) == "server_answer to 0");
  auto answer = sent<wire::server_answer>();
  BOOST_TEST(on(from(1, config, answer)) == "fetch to 1");
  for (std::size_t host = 0; host < 3; ++host) {
    answer.id = sample_member(host).id();
    BOOST_TEST(on(from(host, wire::header{}, answer)) == (host < 2 ? "" : "ensemble_convened"));
  }
  BOOST_CHECK(told<ensemble_convened>().first->id() == config->id());
}

BOOST_FIXTURE_TEST_CASE(a_seat_is_proposed_only_while_its_holder_is_silent, seat_granter) {
  start(place_in(config));
  auto query = from(
      9, wire::header{},
      wire::server_query{
          "default", rules, 1, sample_member(9).id(), {loopback(0), loopback(1), loopback(9)}});
  for (int second = 0; second < 5; ++second) {
    BOOST_TEST(on(query) == "server_answer to 9; probe 9; probe 2");
    BOOST_TEST(in_turn({on(ack_from(9, nullptr)), wait(1s)}) == "");
  }
  BOOST_TEST(on(ack_from(9, nullptr)) == "seat_wanted");
  BOOST_CHECK(told<seat_wanted>().by.value().seat == config->find_server(loopback(2)));
  BOOST_TEST(on(ack_from(2, config)) == "seat_wanted");
  BOOST_CHECK(!told<seat_wanted>().by);
}

BOOST_FIXTURE_TEST_CASE(a_server_acts_in_a_configuration_only_once_it_is_stored, living_server) {
  BOOST_TEST(start(std::make_shared<configuration_pool>(), self, nullptr)
             == "begin_incarnation; status joining; start_seat_seeking");
  BOOST_TEST(on(ensemble_convened{config}) == "persist; configuration_stored");
  BOOST_CHECK(machine->config() == nullptr);
  BOOST_TEST(on(wake{}) == "persist");
  BOOST_TEST(on(configuration_stored{}) == "install_configuration; status member; publish_view");
}

BOOST_FIXTURE_TEST_CASE(a_server_whose_seat_is_taken_stays_out, living_server) {
  start(std::make_shared<configuration_pool>(), self, config);
  on(configuration_stored{});
  auto change =
      make_change({}, {}, {}, {.new_server = seating{place_in(config).voter, sample_member(9)}});
  BOOST_TEST(on(decided{{config->id(), change}}) == "end_incarnation; status evicted");
  BOOST_TEST(in_turn({on(actor_died{"test"}), wait(1min)}) == "");
}

BOOST_FIXTURE_TEST_CASE(a_server_watches_a_sample_and_the_observers_of_the_silent,
                        sampling_server) {
  auto full = with_members(50);
  start();
  BOOST_TEST(on(place_in(full)) == "observe");
  BOOST_TEST(told<observe>().subjects.size() == 8U);
  on(silence_changed{{(*full)[0].id()}});
  BOOST_TEST(next() == "observe");
  for (auto observer : full->observers((*full)[0].id()))
    BOOST_TEST(contains(told<observe>().subjects, observer));
}

BOOST_FIXTURE_TEST_CASE(a_call_to_reinforce_is_repeated_for_as_long_as_it_holds,
                        forwarding_server) {
  auto full = with_members(2);
  start(place_in(full));
  BOOST_TEST(on(suspicion{full->id(), {}, {sample_member(10).id()}})
             == "suspicion; suspects to 11");
  BOOST_TEST(wait(1s) == "suspects to 11; suspects to 11");
  BOOST_TEST(in_turn({on(suspicion{full->id(), {}, {}}), wait(1min)}) == "suspicion");
}

BOOST_AUTO_TEST_SUITE_END()
