#include "messages/codec.hpp"
#include "messages/pieces.hpp"
#include "messages/screening.hpp"
#include "tests/messages/sample_packets.hpp"
#include "tests/samples.hpp"
#include <boost/test/unit_test.hpp>

using namespace rapid;
using namespace rapid::test;

namespace {

std::string field(std::size_t number, const std::string& content) {
  std::string bytes;
  for (auto value : {number << 3U | 2U, content.size()}) {
    for (; value >= 0x80; value >>= 7U)
      bytes += static_cast<char>(value | 0x80U);
    bytes += static_cast<char>(value);
  }
  return bytes + content;
}

/// A megabyte of empty items, nested in those fields, the outermost first.
std::string empty_items_at(const std::vector<std::size_t>& path) {
  std::string bytes;
  for (auto item = field(path.back(), ""); bytes.size() < 1U << 20U;)
    bytes += item;
  for (auto outer = path.rbegin() + 1; outer != path.rend(); ++outer)
    bytes = field(*outer, bytes);
  return bytes;
}

std::vector<member> many_members() {
  std::vector<member> members;
  for (std::size_t i = 1; i <= 5000; ++i)
    members.emplace_back(member_id{i, i}, loopback(i), "name", tag_map{{"k", "v"}, {"l", ""}});
  return members;
}

std::map<std::string, wire::body> large_bodies(const std::vector<member>& members) {
  wire::alerts joiners;
  wire::suspects suspects;
  std::vector<removal> removals;
  for (const auto& who : members) {
    joiners.list.push_back({.joiner = who, .sequences = {1, 0, 300}});
    suspects.probe.push_back(who.id());
    removals.push_back({who.id()});
  }
  suspects.reinforce = suspects.probe;
  auto change = make_change(members, removals, members);
  auto snapshot = std::get<wire::snapshot>(sample_bodies().at("snapshot"));
  snapshot.data.members = members;
  return {{"alerts", joiners},
          {"suspects", suspects},
          {"snapshot", snapshot},
          {"decisions", wire::decisions{{{{1, 2}, change}, {{3, 4}, change}}}},
          {"accept", detail::accept{{1, 0}, change}},
          {"promise", promise{{2, 0}, 1, {1, 0}, change->digest(), change}}};
}

} // namespace

BOOST_AUTO_TEST_SUITE(large_packets_test)

BOOST_AUTO_TEST_CASE(every_list_of_every_body_is_counted_before_it_is_parsed) {
  const std::vector<std::vector<std::size_t>> paths{
      {7, 1},          {7, 1, 6}, {7, 1, 2, 4}, {8, 1},   {9, 1},     {9, 1, 2, 1}, {9, 1, 2, 2},
      {9, 1, 2, 6, 4}, {11, 5},   {11, 5, 4},   {11, 10}, {13, 3, 4}, {14, 4},      {17, 5, 4},
      {18, 2, 3},      {25, 1},   {25, 2},      {27, 5},  {7},        {99}};
  for (std::size_t i = 0; i < paths.size(); ++i)
    BOOST_TEST(!wire::has_bounded_lists(empty_items_at(paths[i])), "path " << i);
}

BOOST_AUTO_TEST_CASE(large_valid_packets_pass_unchanged) {
  for (const auto& [name, body] : large_bodies(many_members())) {
    auto bytes = wire::encode(sample_header(), body);
    BOOST_REQUIRE(bytes.size() > wire::max_unscreened_bytes);
    auto packet = std::get<wire::packet>(wire::decode(bytes));
    BOOST_TEST((wire::encode(packet.head, packet.body) == bytes), name);
  }
}

BOOST_AUTO_TEST_CASE(one_invalid_item_or_field_refuses_a_large_packet) {
  auto members = many_members();
  for (const auto& [name, body] : large_bodies(members))
    BOOST_TEST(std::holds_alternative<wire::decode_failure>(wire::decode(wire::encode({}, body))),
               name);
  members.back() = {{}, loopback(1)};
  for (const auto& [name, body] : large_bodies(members))
    BOOST_TEST(std::holds_alternative<wire::decode_failure>(
                   wire::decode(wire::encode(sample_header(), body))),
               name);
}

BOOST_AUTO_TEST_CASE(the_screening_passes_all_samples_and_survives_any_damage_to_them) {
  auto accept_all = [](auto...) { return true; };
  random_source random{1};
  for (const auto& [name, body] : sample_bodies()) {
    auto bytes = wire::encode(sample_header(), body);
    BOOST_REQUIRE(wire::has_bounded_lists(bytes));
    BOOST_TEST(std::holds_alternative<wire::packet>(
                   wire::decode(wire::without_valid_items(bytes, accept_all).value())),
               name);
    for (int round = 0; round < 500; ++round) {
      auto damaged = bytes;
      damaged[random.below(bytes.size())] = static_cast<char>(random.below(256));
      if (wire::has_bounded_lists(damaged))
        BOOST_CHECK(wire::without_valid_items(damaged, accept_all).value().size()
                    <= damaged.size());
    }
  }
}

BOOST_AUTO_TEST_CASE(pieces_fit_a_sealed_datagram_and_add_up_across_tries_in_any_order) {
  const std::string whole(5000, 'x');
  auto pieces = wire::pieces_of(whole);
  BOOST_REQUIRE(pieces.size() == 5);
  BOOST_TEST(wire::encode(sample_header(), pieces[0]).size() <= wire::max_datagram_body_bytes);
  wire::reassembly receiver;
  for (std::size_t i : {4, 0, 0, 2, 3})
    BOOST_TEST(!receiver.add(pieces[i]).whole);
  BOOST_CHECK(receiver.add(pieces[1]).whole == whole);
  BOOST_TEST(wire::pieces_of(std::string(wire::max_pieces * wire::piece_bytes + 1, 'x')).empty());
}

BOOST_AUTO_TEST_CASE(wrong_pieces_make_no_packet_and_partial_ones_are_bounded) {
  wire::reassembly receiver;
  BOOST_TEST(!receiver.add({7, 0, 1, "not what the digest says"}).whole);
  for (std::uint64_t digest = 0; digest <= wire::reassembly::max_partial_packets; ++digest)
    BOOST_TEST(receiver.add({digest, 0, 2, "half"}).made_room
               == (digest == wire::reassembly::max_partial_packets));
}

BOOST_AUTO_TEST_CASE(what_the_parser_would_refuse_or_drop_only_at_the_end_is_refused_first) {
  auto alert = field(1, "\x08\x01");
  BOOST_TEST(wire::has_bounded_lists(field(7, alert + alert)));
  BOOST_TEST(
      !wire::has_bounded_lists(field(7, alert + std::string{"\x0a\x80\x80\x80\x80\x80\0", 7})));
  BOOST_TEST(!wire::has_bounded_lists(field(7, alert) + field(5, "")));
}

BOOST_AUTO_TEST_SUITE_END()
