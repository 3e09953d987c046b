#include "http/event_json.hpp"

#include <sodium.h>

#include "http/inert_text.hpp"

namespace rapid::web {

json json_of(const member& who) {
  return {{"id", to_string(who.id())},
          {"name", who.name()},
          {"address", to_string(who.address())},
          {"tags", who.tags()}};
}

json json_of(const removed_member& gone) {
  json result{{"reason", to_string(gone.reason)}};
  result.update(json_of(gone.member));
  return result;
}

void put_payload(json& into, const std::optional<std::string>& bytes) {
  auto value = bytes ? json(*bytes) : json{};
  if (json::parse(line_of(value)) == value) {
    into["payload"] = value;
    return;
  }
  std::string text(sodium_base64_encoded_len(bytes->size(), sodium_base64_VARIANT_ORIGINAL), '\0');
  into["payload_base64"] = sodium_bin2base64(text.data(), text.size(),
                                             reinterpret_cast<const unsigned char*>(bytes->data()),
                                             bytes->size(), sodium_base64_VARIANT_ORIGINAL);
}

std::optional<std::string> payload_in(const json& object) {
  auto has_text = object.contains("payload") && !object["payload"].is_null();
  if (!object.contains("payload_base64"))
    return has_text ? std::optional{object["payload"].get<std::string>()} : std::nullopt;
  auto text = object["payload_base64"].get<std::string>();
  std::string bytes(text.size(), '\0');
  std::size_t length = 0;
  if (has_text
      || sodium_base642bin(reinterpret_cast<unsigned char*>(bytes.data()), bytes.size(),
                           text.data(), text.size(), nullptr, &length, nullptr,
                           sodium_base64_VARIANT_ORIGINAL)
             != 0)
    throw std::invalid_argument(
        "payload_base64 must be valid base64, and stands in place of payload");
  return bytes.substr(0, length);
}

std::string user_event_line(const user_event& event) {
  json line{{"event", "user"},
            {"name", event.name},
            {"from", to_string(event.from)},
            {"time", event.time}};
  put_payload(line, event.payload);
  return line_of(line);
}

std::string line_of(const json& value) {
  return inert(value.dump(-1, ' ', false, json::error_handler_t::replace)) + '\n';
}

std::string view_event(const view_change& change, bool lists) {
  const auto& current = change.view;
  json event{{"event", "view"},
             {"lineage", to_string(current.lineage())},
             {"epoch", current.epoch()},
             {"config_id", to_string(current.id())},
             {"size", current.size()}};
  if (auto origin = current.forked_from())
    event["forked_from"] = {{"lineage", to_string(origin->lineage)}, {"epoch", origin->epoch}};
  if (lists) {
    event["members"] = array_of(current.members());
    event["joined"] = array_of(change.joined);
    event["updated"] = array_of(change.updated);
    event["removed"] = array_of(change.removed);
  }
  return line_of(event);
}

std::optional<std::string> status_events::next(member_state state) {
  // A quorum is restored in another lineage too, which it takes a join to reach.
  if (state == member_state::joining || state == before_)
    return std::nullopt;
  auto was_lost = std::exchange(before_, state) == member_state::no_quorum;
  if (state == member_state::no_quorum)
    return "quorum-lost";
  if (state == member_state::evicted)
    return "evicted";
  if (was_lost && state == member_state::member)
    return "quorum-restored";
  return std::nullopt;
}

} // namespace rapid::web
