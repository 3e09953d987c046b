#include "command/event_json.hpp"

#include <nlohmann/json.hpp>

namespace rapid::command {
namespace {

using json = nlohmann::ordered_json;

json json_of(const member& who) {
  auto tags = json::object();
  for (const auto& [key, value] : who.tags())
    tags[key] = value;
  return {{"id", to_string(who.id())},
          {"name", who.name()},
          {"address", to_string(who.address())},
          {"tags", std::move(tags)}};
}

json json_of(const removed_member& gone) {
  json result{{"reason", to_string(gone.reason)}};
  result.update(json_of(gone.member));
  return result;
}

template <class List>
json array_of(const List& list) {
  auto result = json::array();
  for (const auto& item : list)
    result.push_back(json_of(item));
  return result;
}

std::string line_of(const json& event) {
  return event.dump() + '\n';
}

} // namespace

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

std::optional<std::string> status_event(member_state before, member_state after) {
  if (before == after)
    return std::nullopt;
  if (after == member_state::no_quorum)
    return line_of({{"event", "quorum-lost"}});
  if (after == member_state::evicted)
    return line_of({{"event", "evicted"}});
  if (before == member_state::no_quorum && after == member_state::member)
    return line_of({{"event", "quorum-restored"}});
  return std::nullopt;
}

} // namespace rapid::command
