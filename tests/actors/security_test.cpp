#include <boost/test/unit_test.hpp>

#include "apps/sim/key_faults.hpp"
#include "messages/seal.hpp"
#include "tests/actors/cluster_fixture.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

struct keyed_cluster : cluster_fixture {
  struct recording {
    address from;
    address to;
    std::string bytes;
  };

  keyed_cluster() {
    defaults.keys = {numbered_key(1)};
    defaults.tags = {{"password", "swordfish"}};
    for (auto host : hosts(0, 5))
      disks[host] = std::make_shared<detail::simulated_disk>();
    network.set_tap([this](const address& from, const address& to, const std::string& bytes) {
      if (!playing)
        tape.push_back({from, to, bytes});
      return true;
    });
    form(5);
  }

  /// Plays the tape to its addressees, or all of it to one host.
  void play(std::optional<std::size_t> host = std::nullopt) {
    BOOST_REQUIRE(!tape.empty());
    playing = true;
    for (const auto& [from, to, bytes] : tape)
      network.carry(address_of(99), host ? address_of(*host) : to,
                    std::make_shared<const std::string>(bytes), wire::channel::stream);
    playing = false;
  }

  /// The text of the error, or nothing.
  std::string step(key_step what, std::uint64_t key, std::size_t host = 0) {
    std::optional<std::string> outcome;
    manage_keys(host, {what, to_base64(numbered_key(key))},
                [&](const caf::error& error) { outcome = error ? describe(error) : ""; });
    BOOST_REQUIRE(time.run_until([&] { return outcome.has_value(); }, 30s));
    time.run_for(10ms);
    return *outcome;
  }

  void rotate(std::uint64_t from, std::uint64_t to) {
    BOOST_TEST(step(key_step::install, to, 0) == "");
    BOOST_TEST(step(key_step::use, to, 1) == "");
    BOOST_TEST(step(key_step::remove, from, 2) == "");
  }

  std::vector<recording> tape;
  bool playing = false;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(security_test, keyed_cluster)

BOOST_AUTO_TEST_CASE(nothing_on_the_wire_can_be_read_or_is_ever_the_same) {
  std::set<std::string> nonces;
  std::set<std::string> packets;
  for (const auto& [from, to, bytes] : tape) {
    BOOST_REQUIRE(detail::sealer::is_sealed(bytes) && bytes.find("swordfish") == std::string::npos);
    nonces.insert(bytes.substr(2, 24));
    packets.insert(bytes);
  }
  BOOST_TEST(packets.size() > 100U);
  BOOST_TEST(nonces.size() == packets.size());
}

BOOST_AUTO_TEST_CASE(without_the_key_and_the_name_nobody_joins_founds_or_gets_a_reply) {
  defaults.cluster = "other";
  start(5, {0, 5});
  defaults = {.keys = {numbered_key(2)}};
  start(6, {0, 6});
  defaults.keys = {};
  start(7, {0, 7});
  time.run_for(1min);
  BOOST_TEST(converged(hosts(0, 5)));
  BOOST_TEST(total(counter::foundings) == 1U);
  BOOST_TEST((*at(0).count)[counter::dropped_unauthenticated] > 100U);
  for (auto host : hosts(5, 8)) {
    BOOST_TEST((*at(host).count)[counter::packets_received] == 0U);
    BOOST_TEST(at(host).status.detail.ends_with("the same key and cluster name"));
  }
}

BOOST_AUTO_TEST_CASE(a_recording_of_joins_leaves_failures_and_merges_changes_no_view) {
  leave({4});
  crash({0});
  BOOST_REQUIRE(converge({1, 2, 3}));
  BOOST_REQUIRE(time.run_until([&] { return !at(4).is_running(); }, 5s));
  disks.erase(0);
  start(0, {});
  start(4, {1});
  BOOST_REQUIRE(converge(hosts(0, 5)));
  time.run_for(10s);
  auto before = epoch();
  play();
  for (auto host : hosts(0, 5))
    play(host);
  time.run_for(1min);
  BOOST_TEST((converged(hosts(0, 5)) && epoch() == before));
}

BOOST_AUTO_TEST_CASE(a_recording_keeps_no_dead_member_alive) {
  std::erase_if(tape, [](const recording& x) { return x.from != address_of(4); });
  network.set_tap(nullptr);
  split({4}, hosts(0, 4));
  for (int round = 0; round < 60; ++round) {
    play();
    time.run_for(100ms);
  }
  BOOST_TEST(converged(hosts(0, 4)));
}

BOOST_AUTO_TEST_CASE(probes_that_are_turned_aside_to_another_member_are_no_crash_evidence) {
  network.add({.applies = links({4}, hosts(0, 4)), .delay = 100ms});
  network.set_tap([this](const address& from, const address& to, const std::string& bytes) {
    if (to == address_of(4))
      network.carry(from, address_of(3), std::make_shared<const std::string>(bytes),
                    wire::channel::datagram);
    return true;
  });
  auto received = [this](std::size_t host) { return (*at(host).count)[counter::packets_received]; };
  time.run_for(90s);
  BOOST_TEST(received(3) > received(2) + 100);
  BOOST_TEST(total(counter::alerts_raised) == 0U);
}

BOOST_AUTO_TEST_CASE(queries_that_are_turned_back_to_their_sender_make_no_majority) {
  network.set_tap([this](const address& from, const address& to, const std::string& bytes) {
    if (from == address_of(5) && to != from)
      network.carry(from, from, std::make_shared<const std::string>(bytes),
                    wire::channel::datagram);
    return true;
  });
  start(5, {5, 6, 7});
  time.run_for(30s);
  BOOST_TEST((*at(5).count)[counter::packets_received] > 0U);
  BOOST_TEST(at(5).views == 0U);
}

BOOST_AUTO_TEST_CASE(a_step_is_refused_if_a_member_joins_while_it_is_prepared) {
  BOOST_TEST(step(key_step::install, 2) == "");
  auto cut = network.add({.applies = links({0}, {4}), .loss = 1});
  time.after(100ms, [this] { start(5, {1}); });
  time.after(2500ms, [this, cut] { network.remove(cut); });

  BOOST_TEST(step(key_step::use, 2).starts_with("refused"));
  time.run_for(30s);
  BOOST_TEST(converged(hosts(0, 6)));
}

BOOST_AUTO_TEST_CASE(keys_rotate_with_no_view_change_and_outlive_a_restart) {
  auto before = epoch();
  rotate(1, 2);
  time.run_for(30s);
  BOOST_TEST(epoch() == before);
  crash({4});
  start(4, {0}); // Configured with the old key, like the next, but with a state folder.
  start(5, {0});
  BOOST_TEST(converge(hosts(0, 5), 5s));
  defaults.keys = {numbered_key(2)};
  start(6, {0});
  BOOST_TEST(converge({0, 1, 2, 3, 4, 6}, 5s));
}

BOOST_AUTO_TEST_CASE(a_step_that_would_cut_a_member_off_is_refused_and_names_it) {
  BOOST_TEST(
      step(key_step::remove, 1).starts_with("refused; the key is still in use on '127.1.0."));
  BOOST_TEST(step(key_step::install, 2) == "");
  start(5, {0});
  BOOST_REQUIRE(converge(hosts(0, 6)));
  BOOST_TEST(step(key_step::use, 2) == "refused; the key is not installed on '127.1.0.5:7946'");
  split({0}, {3});
  BOOST_TEST(step(key_step::install, 2) == "refused; no answer in this view from '127.1.0.3:7946'");
  time.run_for(30s);
  BOOST_TEST(converged(hosts(0, 6)));
}

BOOST_AUTO_TEST_CASE(a_member_with_a_full_disk_keeps_its_keys_and_is_named) {
  disks[3]->full = true;
  BOOST_TEST(step(key_step::install, 2).ends_with("cannot be saved on '127.1.0.3:7946'"));
  BOOST_TEST(step(key_step::use, 2).ends_with("not installed on '127.1.0.3:7946'"));
  disks[3]->full = false;
  rotate(1, 2);
}

BOOST_AUTO_TEST_CASE(a_recorded_order_does_not_bring_a_removed_key_back) {
  BOOST_TEST(step(key_step::install, 2) == "");
  auto install = tape;
  BOOST_TEST(step(key_step::remove, 2) == "");
  tape = install;
  play();
  time.run_for(30s);
  BOOST_TEST(step(key_step::use, 2).starts_with("refused; the key is not installed on"));
  defaults.keys = {numbered_key(2), numbered_key(1)};
  start(5, hosts(0, 5));
  time.run_for(10s);
  BOOST_TEST((*at(5).count)[counter::packets_received] == 0U);
}

BOOST_AUTO_TEST_SUITE_END()
