#include "messages/stored.hpp"

#include <boost/endian/conversion.hpp>
#include <xxhash.h>

#include "messages/codec.hpp"
#include "messages/stored.pb.h"
#include "topology/address_text.hpp"

namespace rapid::detail::stored {

namespace {

constexpr std::uint16_t version_of(char kind) {
  return kind == 'P' ? 2 : 1;
}

constexpr std::size_t head_bytes = 8;
constexpr std::size_t tail_bytes = 8;

std::string checksum(std::string_view bytes) {
  auto sum = boost::endian::native_to_big(XXH3_64bits(bytes.data(), bytes.size()));
  return {reinterpret_cast<const char*>(&sum), tail_bytes};
}

std::string frame(char kind, const google::protobuf::MessageLite& content) {
  auto version = version_of(kind);
  auto file = std::string{"RAPID"} + kind + static_cast<char>(version >> 8U)
              + static_cast<char>(version) + content.SerializeAsString();
  return file + checksum(file);
}

std::optional<problem> unframe(std::string_view file, char kind,
                               google::protobuf::MessageLite& content) {
  if (file.size() < head_bytes + tail_bytes || !file.starts_with(std::string{"RAPID"} + kind))
    return problem::damaged;
  auto covered = file.substr(0, file.size() - tail_bytes);
  if (!file.ends_with(checksum(covered)))
    return problem::damaged;
  if (boost::endian::load_big_u16(reinterpret_cast<const unsigned char*>(&file[6]))
      > version_of(kind))
    return problem::newer_version;
  if (!content.ParseFromString(std::string{covered.substr(head_bytes)}))
    return problem::damaged;
  return std::nullopt;
}

} // namespace

std::string encode(const ledger& content) {
  pb::StoredLedger out;
  out.set_cluster(content.cluster);
  out.set_id_high(content.server.id().high);
  out.set_id_low(content.server.id().low);
  out.set_address(to_string(content.server.address()));
  if (const auto& config = content.config) {
    const wire::header head{content.server.address(), wire::abbreviate(config->lineage()),
                            config->at()};
    out.set_configuration(wire::encode(head, wire::snapshot{config->data()}));
    if (content.votes.vote)
      out.set_vote(wire::encode(head, wire::decisions{{{config->id(), content.votes.vote}}}));
  }
  out.set_voted_round(content.votes.voted_in.round);
  out.set_voted_coordinator(content.votes.voted_in.coordinator);
  out.set_promised_round(content.votes.promised.round);
  out.set_promised_coordinator(content.votes.promised.coordinator);
  return frame('L', out);
}

std::variant<ledger, problem> decode_ledger(std::string_view file) {
  pb::StoredLedger in;
  if (auto trouble = unframe(file, 'L', in))
    return *trouble;
  auto body_of = [](const std::string& bytes) {
    return std::get<wire::packet>(wire::decode(bytes)).body;
  };
  try {
    ledger result{
        in.cluster(),
        {{in.id_high(), in.id_low()}, parse_host_and_port(in.address()).literal().value()}};
    if (in.configuration().empty())
      return result;
    result.config =
        configuration::restore(std::get<wire::snapshot>(body_of(in.configuration())).data);
    if (!result.config || !result.config->find_server(result.server.id()))
      return problem::damaged;
    if (!in.vote().empty())
      result.votes.vote = std::get<wire::decisions>(body_of(in.vote())).list.at(0).change;
    result.votes.voted_in = {in.voted_round(), in.voted_coordinator()};
    result.votes.promised = {in.promised_round(), in.promised_coordinator()};
    return result;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception&) {
    return problem::damaged;
  }
}

std::string encode(const peers& content) {
  pb::StoredPeers out;
  out.set_cluster(content.cluster);
  for (const auto& where : content.addresses)
    out.add_addresses(to_string(where));
  out.mutable_lineages()->Add(content.lineages.begin(), content.lineages.end());
  return frame('P', out);
}

std::string encode(const keys& content) {
  pb::StoredKeys out;
  out.mutable_configured()->Add(content.configured.begin(), content.configured.end());
  for (const auto& key : content.rotated)
    out.add_keys(key.bytes.data(), key.bytes.size());
  return frame('K', out);
}

std::variant<peers, problem> decode_peers(std::string_view file) {
  pb::StoredPeers in;
  if (auto trouble = unframe(file, 'P', in))
    return *trouble;
  if (static_cast<std::size_t>(in.lineages_size()) > wire::max_remembered_lineages)
    return problem::damaged;
  peers result{in.cluster(), {}, {in.lineages().begin(), in.lineages().end()}};
  try {
    for (const auto& text : in.addresses())
      result.addresses.push_back(parse_host_and_port(text).literal().value());
  } catch (const std::exception&) {
    return problem::damaged;
  }
  return result;
}

std::variant<keys, problem> decode_keys(std::string_view file) {
  pb::StoredKeys in;
  if (auto trouble = unframe(file, 'K', in))
    return *trouble;
  keys result{{in.configured().begin(), in.configured().end()}, {}};
  for (const auto& bytes : in.keys()) {
    auto& key = result.rotated.emplace_back().bytes;
    if (bytes.size() != key.size())
      return problem::damaged;
    std::copy(bytes.begin(), bytes.end(), key.begin());
  }
  if (result.rotated.empty() || result.rotated.size() > max_keys)
    return problem::damaged;
  return result;
}

packed_record encode(const record& content) {
  if (!content.state && content.reminders.all().empty())
    return {};
  pb::StoredRecord out;
  if (content.state) {
    out.set_has_state(true);
    out.set_state(*content.state);
    out.set_version(content.version);
  }
  for (const auto& [name, each] : content.reminders.all()) {
    auto& item = *out.add_reminders();
    item.set_name(name);
    item.set_due(each.due.time_since_epoch().count());
    item.set_period(each.period.count());
  }
  return {frame('E', out), content.reminders.next_due()};
}

std::variant<record, problem> decode_record(std::string_view bytes) {
  record content;
  if (bytes.empty())
    return content;
  pb::StoredRecord in;
  if (auto wrong = unframe(bytes, 'E', in))
    return *wrong;
  if (in.has_state())
    content.state = std::move(*in.mutable_state());
  content.version = in.version();
  // Far beyond any clock, and small enough for sums.
  constexpr std::int64_t longest = std::int64_t{1} << 60U;
  for (const auto& each : in.reminders()) {
    if (each.due() < -longest || each.due() > longest || each.period() > longest)
      return problem::damaged;
    using std::chrono::milliseconds;
    content.reminders.set(each.name(),
                          {date{milliseconds{each.due()}}, milliseconds{each.period()}});
  }
  return content;
}

} // namespace rapid::detail::stored
