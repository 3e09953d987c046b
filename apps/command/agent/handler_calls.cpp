#include "command/agent/handler_calls.hpp"

#include "command/web.hpp"
#include "http/event_json.hpp"
#include "http/inert_text.hpp"
#include "http/tag_text.hpp"

namespace rapid::command {
namespace {

std::vector<member> members_of(const std::string& event, const view_change& change) {
  if (event == "member-join" || event == "member-update")
    return event == "member-join" ? change.joined : change.updated;
  std::vector<member> result;
  for (const auto& gone : change.removed)
    if ((gone.reason == removal_reason::left) == (event == "member-leave"))
      result.push_back(gone.member);
  return result;
}

/// Serf writes `\t` and `\n`, and lets other control characters through. We let none.
std::string field(std::string_view text) {
  std::string result;
  for (auto c : text)
    result += c == '\t' ? "\\t" : c == '\n' ? "\\n" : std::string(1, c);
  return inert(result);
}

std::string role_of(const member& who) {
  auto role = who.tags().find("role");
  return role == who.tags().end() ? "" : role->second;
}

} // namespace

std::vector<std::string> events_of(const view_change& change) {
  std::vector<std::string> events{"member-failed", "member-leave", "member-join", "member-update"};
  std::erase_if(events, [&](const auto& x) { return members_of(x, change).empty(); });
  events.emplace_back("view");
  return events;
}

std::string handler_input(const std::string& event, const view_change& change) {
  if (event == "view")
    return view_event(change, true);
  std::string lines;
  for (const auto& who : members_of(event, change))
    lines += field(who.name()) + '\t' + who.address().host() + '\t' + field(role_of(who)) + '\t'
             + field(join_tags(who.tags())) + '\n';
  return lines;
}

std::map<std::string, std::string> handler_variables(const std::string& event, const member& self) {
  std::map<std::string, std::string> variables{{"SERF_EVENT", event},
                                               {"SERF_SELF_NAME", field(self.name())},
                                               {"SERF_SELF_ROLE", field(role_of(self))}};
  for (const auto& [key, value] : self.tags()) {
    auto name = "SERF_TAG_" + as_identifier(key);
    for (auto& c : name)
      c = static_cast<char>(std::toupper(c));
    variables[name] = field(value);
  }
  return variables;
}

view_change merge_changes(const view_change& first, const view_change& second) {
  view_change result{second.view, {}, first.removed, {}};
  std::map<member_id, bool> is_new;
  for (const auto* change : {&first, &second}) {
    for (const auto& who : change->joined)
      is_new[who.id()] = true;
    for (const auto& who : change->updated)
      is_new.try_emplace(who.id(), false);
  }
  for (const auto& gone : second.removed)
    if (auto seen = is_new.find(gone.member.id()); seen == is_new.end() || !seen->second)
      result.removed.push_back(gone);
  for (const auto& who : second.view.members())
    if (auto seen = is_new.find(who.id()); seen != is_new.end())
      (seen->second ? result.joined : result.updated).push_back(who);
  return result;
}

} // namespace rapid::command
