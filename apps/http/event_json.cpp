#include "http/event_json.hpp"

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
