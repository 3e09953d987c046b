// Released bytes must be readable for good. Add lines to golden.txt, and never change one.

#include <boost/algorithm/hex.hpp>
#include <boost/test/unit_test.hpp>
#include <fstream>

#include "consensus/leases/hosts.hpp"
#include "messages/codec.hpp"
#include "messages/link_codec.hpp"
#include "messages/seal.hpp"
#include "messages/stored.hpp"
#include "tests/messages/sample_packets.hpp"
#include "topology/placement.hpp"

using namespace rapid;
using namespace rapid::detail;
using namespace rapid::test;

namespace {

const keyring sample_keys{{{1, 2, 3}}, {{4, 5, 6}}};

std::string golden(const std::string& name) {
  std::ifstream file{RAPID_SOURCE_DIR "/tests/messages/golden.txt"};
  std::map<std::string, std::string> all;
  for (std::string key; file >> key;)
    file >> all[key];
  return boost::algorithm::unhex(all[name]);
}

/// Checks that `bytes` are the golden ones of that name, and returns those.
std::string golden(const std::string& name, const std::string& bytes) {
  auto released = golden(name);
  BOOST_TEST((released == bytes),
             "golden.txt lacks the line: " << name << ' ' << boost::algorithm::hex_lower(bytes));
  return released;
}

} // namespace

BOOST_AUTO_TEST_SUITE(golden_test)

BOOST_AUTO_TEST_CASE(every_packet_is_written_and_read_as_released) {
  for (const auto& [name, body] : sample_bodies()) {
    auto bytes = golden(name, wire::encode(sample_header(), body));
    auto decoded = wire::decode(bytes);
    const auto* packet = std::get_if<wire::packet>(&decoded);
    BOOST_TEST((packet != nullptr && wire::encode(packet->head, packet->body) == bytes), name);
  }
}

BOOST_AUTO_TEST_CASE(what_the_patterns_say_and_where_they_put_keys_is_as_released) {
  const instant at{duration{77}};
  const frame whole{frame::kind::open,
                    1,
                    2,
                    {3, 4},
                    {5, 6},
                    {{"entry", {"signature"}, true}},
                    {{7, 8, "key", "content", at, 9}},
                    at,
                    {{10, fate::moved, "why", 11}},
                    interface_map{{"offer", {"signature"}}},
                    true,
                    "cause"};
  auto bytes = golden("link_frame", encode_frame(whole));
  BOOST_TEST(encode_frame(decode_frame(bytes).value()) == bytes);
  BOOST_TEST(!decode_frame(bytes.substr(0, bytes.size() - 1)));
  BOOST_TEST(decode_question(golden("member_question")).value().epoch == 1U);
  bytes = golden(
      "state_question",
      encode_question(
          {member_question::topic::states, 1, duration{2}, {"key"}, {3, 4}, {"taken"}, true}));
  BOOST_TEST(encode_question(decode_question(bytes).value()) == bytes);
  bytes = golden("member_answer", encode_answer({true, true, duration{1}, {"key"}}));
  BOOST_TEST(encode_answer(decode_answer(bytes).value()) == bytes);
  bytes = golden("state_answer", encode_answer({true, false, {}, {}, true, true, {{"k", "v"}}}));
  BOOST_TEST(encode_answer(decode_answer(bytes).value()) == bytes);
  const std::vector hosts{placement_hash("a"), placement_hash("b"), placement_hash("c")};
  auto places = mark_of("entities account on role=bank");
  for (int key = 0; key < 16; ++key)
    places += std::to_string(place(std::to_string(key), hosts));
  golden("key_placement", places);
}

BOOST_AUTO_TEST_CASE(ids_and_rings_are_derived_as_released) {
  std::vector<member> joins;
  for (std::uint8_t i = 2; i < 14; ++i)
    joins.emplace_back(member_id{i, i}, fixed_address(i), "n", tag_map{{"k", "v"}});
  auto config = configuration::found({1, 2}, {{1, 1}, fixed_address(1)}, {})
                    ->apply(*make_change(joins, {}, {}, {merge_step{}}));
  auto observers = config->observers({1, 1});
  golden("config_id", to_string(config->id()));
  golden("observers", {observers.begin(), observers.end()});
}

BOOST_AUTO_TEST_CASE(a_sealed_packet_opens_only_whole_and_with_its_key_and_name) {
  auto bytes = golden("sealed", sealer{sample_keys, "default"}.seal("text", {1, 2, 3}));
  const sealer reader{{sample_keys[1], sample_keys[0]}, "default"};
  BOOST_CHECK(reader.open(bytes) == "text");
  BOOST_TEST(!sealer(sample_keys, "other").open(bytes));
  BOOST_TEST(!sealer({sample_keys[1]}, "default").open(bytes));
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    auto flipped = bytes;
    flipped[i] ^= 1;
    BOOST_TEST((!reader.open(flipped) && !reader.open(bytes.substr(0, i))));
  }
}

BOOST_AUTO_TEST_CASE(stored_files_are_written_and_read_as_released) {
  const std::vector<std::uint64_t> configured{sample_keys[0].fingerprint()};
  auto keys = golden("keys_v1", stored::encode(stored::keys{configured, sample_keys}));
  auto peers =
      golden("peers_v2", stored::encode(stored::peers{"default", {fixed_address(1)}, {7, 9}}));
  BOOST_CHECK(
      (std::get<stored::peers>(stored::decode_peers(peers)).lineages == wire::lineage_list{7, 9}));
  BOOST_CHECK(std::get<stored::keys>(stored::decode_keys(keys)).rotated == sample_keys);
  BOOST_CHECK(std::get<stored::keys>(stored::decode_keys(keys)).configured == configured);
  BOOST_CHECK(std::get<stored::peers>(stored::decode_peers(peers)).addresses.at(0)
              == fixed_address(1));
}

BOOST_AUTO_TEST_CASE(an_ensemble_its_zones_and_its_ledger_are_as_released) {
  std::vector<member> all;
  for (std::uint8_t i = 1; i < 20; ++i)
    all.emplace_back(member_id{i, i}, fixed_address(i), "",
                     tag_map{{"zone", std::to_string(i % 5)}});
  auto config = configuration::convene({all.begin(), all.begin() + 3},
                                       {.topology = topology_kind::zones, .centralized = true})
                    ->apply(*make_change({all.begin() + 3, all.end()}))
                    ->apply(*make_change({}, {{all[3].id()}}, {}, {.any_sick = true}));
  auto observers = config->observers(all[4].id());
  golden("zone_observers", {observers.begin(), observers.end()});
  auto vote = make_change({all[3]});
  auto file =
      golden("ledger_v1",
             stored::encode(stored::ledger{"default", all[1], config, {vote, {2, 1}, {3, 2}}}));
  auto read = std::get<stored::ledger>(stored::decode_ledger(file));
  BOOST_CHECK(read.server.id() == all[1].id() && read.config->data() == config->data());
  BOOST_CHECK(read.votes.vote->digest() == vote->digest());
  BOOST_CHECK((read.votes.voted_in == ballot{2, 1} && read.votes.promised == ballot{3, 2}));
}

BOOST_AUTO_TEST_CASE(an_entitys_record_is_written_and_read_as_released) {
  record written{"state", 7};
  written.reminders.set("once", {date{-5ms}});
  written.reminders.set("often", {date{9s}, 1s});
  auto read =
      std::get<record>(stored::decode_record(golden("record_v1", stored::encode(written).bytes)));
  BOOST_CHECK(read.state == "state" && read.version == 7);
  BOOST_CHECK(read.reminders.all() == written.reminders.all());
}

BOOST_AUTO_TEST_CASE(any_damage_to_a_stored_file_shows) {
  auto file = stored::encode(stored::keys{{1}, sample_keys});
  for (std::size_t i = 0; i < file.size(); ++i) {
    auto flipped = file;
    flipped[i] ^= 2;
    for (const auto& bytes : {flipped, file.substr(0, i)})
      BOOST_CHECK(std::get<stored::problem>(stored::decode_keys(bytes))
                  == stored::problem::damaged);
  }
}

BOOST_AUTO_TEST_CASE(peers_of_version_1_open_whole_and_name_no_lineage) {
  auto peers = std::get<stored::peers>(stored::decode_peers(golden("peers_v1")));
  BOOST_CHECK(peers.cluster == "default" && peers.addresses == std::vector{fixed_address(1)});
  BOOST_TEST(peers.lineages.empty());
}

BOOST_AUTO_TEST_CASE(the_revision_comes_before_all_that_release_0_1_0_wrote) {
  auto head = sample_header();
  head.revision = 1;
  auto bytes = golden("revision_1", wire::encode(head, sample_bodies().at("fetch")));
  BOOST_TEST(bytes.ends_with(golden("fetch")));
  BOOST_TEST(std::get<wire::packet>(wire::decode(bytes)).head.revision == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
