#include "messages/link_codec.hpp"

#include "messages/links.pb.h"

namespace rapid::detail {

namespace {

/// No lease is longer than a tag can state, and sums of such spans do not overflow.
duration span_of(std::uint64_t nanoseconds) {
  constexpr std::uint64_t longest = std::uint64_t{1} << 53U;
  return duration{std::min(nanoseconds, longest)};
}

void write_target(const std::string& entry, const actor_interface& interface, pb::LinkTarget& out) {
  out.set_entry(entry);
  for (const auto& signature : interface)
    out.add_interface(signature);
}

call_target read_target(const pb::LinkTarget& in) {
  return {in.entry(), {in.interface().begin(), in.interface().end()}, in.own()};
}

void write_link_id(const member_id& id, google::protobuf::RepeatedField<std::uint64_t>& out) {
  if (id) {
    out.Add(id.high);
    out.Add(id.low);
  }
}

member_id read_link_id(const google::protobuf::RepeatedField<std::uint64_t>& in) {
  return in.size() == 2 ? member_id{in[0], in[1]} : member_id{};
}

} // namespace

std::string encode_frame(frame whole) {
  google::protobuf::Arena arena;
  auto& out = *google::protobuf::Arena::CreateMessage<pb::LinkFrame>(&arena);
  out.set_kind(static_cast<std::uint32_t>(whole.type));
  out.set_serial(whole.serial);
  out.set_sequence(whole.sequence);
  write_link_id(whole.from, *out.mutable_from());
  write_link_id(whole.to, *out.mutable_to());
  for (const auto& each : whole.targets) {
    auto& target = *out.add_targets();
    write_target(each.entry, each.interface, target);
    target.set_own(each.is_own);
  }
  for (auto& each : whole.calls) {
    auto& item = *out.add_calls();
    item.set_number(each.number);
    item.set_target(each.target);
    item.set_key(std::move(each.key));
    item.set_content(std::move(each.content));
    item.set_deadline(each.deadline.time_since_epoch().count());
    item.set_epoch(each.epoch);
  }
  out.set_clock(whole.clock.time_since_epoch().count());
  for (auto& each : whole.outcomes) {
    auto& item = *out.add_outcomes();
    item.set_number(each.number);
    item.set_fate(static_cast<std::uint32_t>(each.end));
    item.set_content(std::move(each.content));
    item.set_epoch(each.epoch);
  }
  out.set_tells_offers(whole.offers.has_value());
  if (whole.offers)
    for (const auto& [entry, interface] : *whole.offers)
      write_target(entry, interface, *out.add_offers());
  out.set_closed(whole.is_closed);
  if (!whole.cause.empty())
    out.set_cause(whole.cause);
  return out.SerializeAsString();
}

std::optional<frame> decode_frame(const std::string& bytes) {
  google::protobuf::Arena arena;
  auto& in = *google::protobuf::Arena::CreateMessage<pb::LinkFrame>(&arena);
  if (!in.ParseFromString(bytes) || in.kind() > static_cast<std::uint32_t>(frame::kind::reset))
    return std::nullopt;
  frame whole{.type = static_cast<frame::kind>(in.kind()),
              .serial = in.serial(),
              .sequence = in.sequence(),
              .from = read_link_id(in.from()),
              .to = read_link_id(in.to()),
              .clock = instant{duration{in.clock()}},
              .is_closed = in.closed(),
              .cause = in.cause()};
  for (const auto& each : in.targets())
    whole.targets.push_back(read_target(each));
  whole.calls.reserve(in.calls_size());
  for (auto& each : *in.mutable_calls())
    whole.calls.push_back({each.number(), each.target(), std::move(*each.mutable_key()),
                           std::move(*each.mutable_content()), instant{duration{each.deadline()}},
                           each.epoch()});
  whole.outcomes.reserve(in.outcomes_size());
  for (auto& each : *in.mutable_outcomes()) {
    auto is_known = each.fate() <= static_cast<std::uint32_t>(fate::expired);
    whole.outcomes.push_back({each.number(),
                              is_known ? static_cast<fate>(each.fate()) : fate::unreachable,
                              std::move(*each.mutable_content()), each.epoch()});
  }
  if (in.tells_offers()) {
    whole.offers.emplace();
    for (const auto& each : in.offers())
      whole.offers->emplace(each.entry(), read_target(each).interface);
  }
  return whole;
}

std::string encode_question(const member_question& question) {
  pb::MemberQuestion out;
  out.set_topic(static_cast<std::uint32_t>(question.about));
  out.set_epoch(question.epoch);
  out.set_lease(question.lease.count());
  out.mutable_keys()->Add(question.keys.begin(), question.keys.end());
  write_link_id(question.asker, *out.mutable_asker());
  out.mutable_taken()->Add(question.taken.begin(), question.taken.end());
  out.set_wants_all(question.wants_all);
  return out.SerializeAsString();
}

std::optional<member_question> decode_question(const std::string& bytes) {
  using topic = member_question::topic;
  pb::MemberQuestion in;
  if (!in.ParseFromString(bytes) || in.topic() > static_cast<std::uint32_t>(topic::states))
    return std::nullopt;
  return member_question{static_cast<topic>(in.topic()),
                         in.epoch(),
                         span_of(in.lease()),
                         {in.keys().begin(), in.keys().end()},
                         read_link_id(in.asker()),
                         {in.taken().begin(), in.taken().end()},
                         in.wants_all()};
}

std::string encode_answer(const member_answer& answer) {
  pb::MemberAnswer out;
  out.set_yes(answer.yes);
  out.set_changing(answer.is_changing);
  out.set_span(answer.span.count());
  for (const auto& key : answer.keys)
    out.add_keys(key);
  out.set_done(answer.is_done);
  out.set_clean(answer.is_clean);
  for (const auto& each : answer.parcels) {
    auto& item = *out.add_parcels();
    item.set_key(each.key);
    item.set_record(each.bytes);
  }
  return out.SerializeAsString();
}

std::optional<member_answer> decode_answer(const std::string& bytes) {
  pb::MemberAnswer in;
  if (!in.ParseFromString(bytes))
    return std::nullopt;
  member_answer answer{in.yes(),           in.changing(),
                       span_of(in.span()), {in.keys().begin(), in.keys().end()},
                       in.done(),          in.clean()};
  for (auto& each : *in.mutable_parcels())
    answer.parcels.push_back({std::move(*each.mutable_key()), std::move(*each.mutable_record())});
  return answer;
}

} // namespace rapid::detail
