#include "command/agent/handler_calls.hpp"

#include <set>

#include "command/web.hpp"
#include "http/event_json.hpp"
#include "http/inert_text.hpp"
#include "http/tag_text.hpp"

namespace rapid::command {
namespace {

std::vector<member> joiners_and_namesakes(const view_change& change) {
  std::set<std::string> struck_out;
  for (const auto& gone : change.removed)
    struck_out.insert(gone.member.name());
  std::set<member_id> joined;
  std::ranges::transform(change.joined, std::inserter(joined, joined.end()), &member::id);
  std::vector<member> result;
  for (const auto& who : change.view.members())
    if (!joined.contains(who.id()) && struck_out.contains(who.name()))
      result.push_back(who);
  result.insert(result.end(), change.joined.begin(), change.joined.end());
  return result;
}

std::vector<member> members_of(const std::string& event, const view_change& change) {
  if (event == "member-join" || event == "member-update")
    return event == "member-join" ? joiners_and_namesakes(change) : change.updated;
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

std::string handler_input(const handler_message& message) {
  return message.payload + (message.payload.empty() || message.payload.ends_with('\n') ? "" : "\n");
}

std::map<std::string, std::string> handler_variables(const handler_message& message,
                                                     const member& self) {
  auto variables = handler_variables(message.event, self);
  auto is_query = message.event == "query";
  variables[is_query ? "SERF_QUERY_NAME" : "SERF_USER_EVENT"] = field(message.name);
  variables[is_query ? "SERF_QUERY_LTIME" : "SERF_USER_LTIME"] = std::to_string(message.time);
  return variables;
}

view_change without_returns(view_change change) {
  std::erase_if(change.removed, [&](const removed_member& gone) {
    return std::erase_if(change.joined,
                         [&old = gone.member](const member& x) {
                           return x.address() == old.address() && x.name() == old.name()
                                  && x.tags() == old.tags();
                         })
           > 0;
  });
  return change;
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
