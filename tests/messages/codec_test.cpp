#include <boost/test/unit_test.hpp>

#include "consensus/detection/alert_table.hpp"
#include "messages/codec.hpp"
#include "messages/snapshot_memo.hpp"
#include "tests/messages/sample_packets.hpp"
#include "tests/samples.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

bool decodes(std::string_view bytes) {
  return std::holds_alternative<wire::packet>(wire::decode(bytes));
}

} // namespace

BOOST_AUTO_TEST_SUITE(codec_test)

BOOST_AUTO_TEST_CASE(every_kind_of_packet_survives_a_round_trip) {
  std::set<std::size_t> kinds;
  for (const auto& [name, body] : sample_bodies()) {
    auto bytes = wire::encode(sample_header(), body);
    auto packet = std::get<wire::packet>(wire::decode(bytes));
    BOOST_TEST(packet.body.index() == body.index());
    BOOST_TEST((wire::encode(packet.head, packet.body) == bytes), name);
    kinds.insert(body.index());
  }
  BOOST_TEST(kinds.size() == std::variant_size_v<wire::body>);
}

BOOST_AUTO_TEST_CASE(the_snapshot_memo_changes_no_result) {
  auto body = sample_bodies().at("snapshot");
  auto bytes = wire::encode(sample_header(), body);
  wire::snapshot_memo memo;
  BOOST_TEST((wire::encode(sample_header(), body) == bytes));
  auto packet = std::get<wire::packet>(wire::decode(bytes));
  BOOST_CHECK(std::get<wire::snapshot>(packet.body).data == std::get<wire::snapshot>(body).data);
  BOOST_CHECK(packet.head.from == sample_header().from);
}

BOOST_AUTO_TEST_CASE(no_truncated_packet_decodes) {
  for (const auto& [name, body] : sample_bodies()) {
    auto bytes = wire::encode(sample_header(), body);
    for (std::size_t size = 0; size < bytes.size(); ++size)
      BOOST_TEST(!decodes(bytes.substr(0, size)), name << " cut to " << size);
  }
}

BOOST_AUTO_TEST_CASE(fields_that_nothing_valid_could_hold_are_refused) {
  auto where = fixed_address(2);
  for (const auto& who :
       {member{{}, where}, member{{1, 2}, address{}}, member{{1, 2}, where, "\xff"},
        member{{1, 2}, where, "", {{"k", std::string(5000, 'x')}}}})
    BOOST_TEST(!decodes(wire::encode(sample_header(), wire::join_request{"default", {}, who})));
  BOOST_TEST(!decodes(wire::encode(sample_header(), prepare{})));
  BOOST_TEST(!decodes(wire::encode({}, wire::probe{})));
}

BOOST_AUTO_TEST_CASE(another_version_is_told_apart_and_unknown_fields_are_ignored) {
  auto bytes = wire::encode(sample_header(), wire::probe{});
  BOOST_TEST(decodes(bytes + "\xf8\x07\x01")); // Field 127.
  bytes[1] = 9;
  auto failure = std::get<wire::decode_failure>(wire::decode(bytes));
  BOOST_CHECK(failure.error == wire::decode_error::other_version);
  BOOST_TEST(failure.version == 9U);
}

BOOST_AUTO_TEST_CASE(size_estimates_are_never_too_small) {
  auto bodies = sample_bodies();
  auto bytes_of = [](const wire::body& body) { return wire::encode(sample_header(), body).size(); };
  for (const auto& about : std::get<wire::alerts>(bodies["alerts"]).list)
    BOOST_TEST(bytes_of(wire::alerts{{about}}) - bytes_of(wire::alerts{}) <= wire_bytes(about));
  auto change = std::get<detail::accept>(bodies["accept"]).change;
  BOOST_TEST(bytes_of(detail::accept{{1, 0}, change})
                 - bytes_of(detail::accept{{1, 0}, make_change({})})
             <= change->bytes());
}

BOOST_AUTO_TEST_SUITE_END()
