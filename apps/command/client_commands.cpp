#include "command/client_commands.hpp"

#include <iomanip>
#include <sstream>

#include "command/agent_calls.hpp"
#include "command/duration_text.hpp"
#include "command/flags.hpp"
#include "command/key_file.hpp"
#include "command/table.hpp"
#include "command/web.hpp"
#include "http/event_json.hpp"
#include "http/tag_text.hpp"

namespace rapid::command {
namespace {

http_client client_for(const client_options& given) {
  if (given.http == "off")
    throw std::invalid_argument("--http or RAPID_HTTP is off; give the address of the agent's API");
  return {parse_http_address(given.http),
          given.token_file.empty() ? "" : read_token_file(given.token_file)};
}

json call(const client_options& given, const std::string& method, const std::string& target,
          const json& body = nullptr) {
  return call(client_for(given), method, target, body);
}

/// `answer`, or else the tables.
exit_status print(const client_options& given, const json& answer,
                  const std::vector<table>& tables) {
  if (given.format == "json")
    std::cout << line_of(answer);
  for (std::size_t i = 0; given.format != "json" && i < tables.size(); ++i)
    print_table(std::cout << (i > 0 ? "\n" : ""), tables[i]);
  return std::cout.flush() ? success : fail(failure, "cannot write to standard output");
}

std::string names_in(const json& members) {
  std::string text;
  for (const auto& who : members)
    text += (text.empty() ? "" : ", ") + who.at("name").get<std::string>();
  return text;
}

table rows_of_event(const json& event) {
  if (event.at("event") == "user")
    return {{"user", event.at("name"), payload_in(event).value_or("")}};
  if (event.at("event") != "view")
    return {{event.at("event")}};
  table rows;
  for (const std::string list : {"removed", "joined", "updated"})
    for (const auto& who : event.at(list))
      rows.push_back({"epoch " + event.at("epoch").dump(), "size " + event.at("size").dump(),
                      who.value("reason", list), who.at("name"), who.at("address"),
                      join_tags(who.at("tags"))});
  if (rows.empty())
    rows.push_back({"epoch " + event.at("epoch").dump(), "size " + event.at("size").dump()});
  return rows;
}

std::string milliseconds_text(const json& value) {
  std::ostringstream text;
  if (value.is_number())
    text << std::fixed << std::setprecision(2) << value.get<double>() << " ms";
  return text.str();
}

} // namespace

exit_status list_members(const client_options& given) {
  auto current = call(given, "GET", "/v1/view");
  auto listed = json::array();
  table rows{{"NAME", "ADDRESS", "ID", "TAGS"}};
  for (const auto& who : current.at("members")) {
    const tag_map tags = who.at("tags");
    if (!std::ranges::all_of(given.filters, [&](const auto& x) { return has_tag(tags, x); }))
      continue;
    listed.emplace_back(as_serf_lists_it(who, "alive"))["id"] = who.at("id");
    rows.push_back({who.at("name"), who.at("address"), who.at("id").get<std::string>().substr(0, 8),
                    join_tags(tags)});
  }
  if (auto state = call(given, "GET", "/v1/status").at("state"); state != "member")
    std::cerr << "rapid: this is the agent's last view, and may be out of date: its state is "
              << line_of(state);
  return print(given, {{"members", listed}}, {rows});
}

exit_status watch_events(const client_options& given) {
  client_for(given).follow(
      given.wants_user_events ? "/v1/events?user=true" : "/v1/events",
      [&](const json& event) { return print(given, event, {rows_of_event(event)}) == success; });
  return failure;
}

exit_status show_status(const client_options& given) {
  auto status = call(given, "GET", "/v1/status");
  table summary;
  for (const auto* key :
       {"state", "detail", "role", "name", "address", "id", "cluster", "lineage", "epoch", "size"})
    if (const auto& value = status.at(key); !value.is_string() || !value.get<std::string>().empty())
      summary.push_back({key, value.is_string() ? value.get<std::string>() : value.dump()});
  for (const auto* key : {"silent", "servers", "observers"})
    if (status.contains(key) && !status.at(key).empty()) // An agent of 0.1.0 has no `silent`.
      summary.push_back({key, names_in(status.at(key))});
  table edges{{"SUBJECT", "ADDRESS", "EDGE", "ROUND TRIP"}};
  for (const auto& edge : status.at("subjects"))
    edges.push_back({edge.at("name"), edge.at("address"), edge.at("edge"),
                     milliseconds_text(edge.at("round_trip_ms"))});
  table alerts{{"ALERT ABOUT", "KIND", "REPORTS", "L", "H", "REPORTED BY"}};
  for (const auto& alert : status.at("pending"))
    alerts.push_back({alert.at("name"), alert.at("kind"),
                      std::to_string(alert.at("reporters").size()), alert.at("low_mark").dump(),
                      alert.at("high_mark").dump(), names_in(alert.at("reporters"))});
  std::vector tables{summary, edges, alerts};
  std::erase_if(tables, [](const table& x) { return x.size() == 1; });
  return print(given, status, tables);
}

exit_status change_tags(const client_options& given) {
  auto tags = edit_tags(client_for(given), given.set, given.erase);
  table rows{{"KEY", "VALUE"}};
  for (const auto& [key, value] : tags.items())
    rows.push_back({key, value});
  return print(given, tags, {rows});
}

exit_status change_keys(const client_options& given) {
  auto lists = given.key_step == "list";
  if (lists != given.key_file.empty())
    throw std::invalid_argument(lists ? "rapid keys list takes no file"
                                      : "name the file with the key: rapid keys " + given.key_step
                                            + " PATH");
  auto keys = lists ? std::vector<std::string>{""} : read_key_file(given.key_file);
  if (keys.size() > 1)
    throw std::invalid_argument(given.key_file + " holds several keys; give a file with one");
  auto census = lists
                    ? call(given, "GET", "/v1/keys")
                    : call(given, "POST", "/v1/keys", {{"step", given.key_step}, {"key", keys[0]}});
  table rows{{"FINGERPRINT", "HELD BY", "USED BY"}};
  for (const auto& key : census.at("keys"))
    rows.push_back({key.at("fingerprint"), key.at("held_by").dump(), key.at("used_by").dump()});
  std::vector<table> tables{rows};
  if (!census.at("silent").empty())
    tables.push_back({{"No answer from " + names_in(census.at("silent"))}});
  return print(given, census, tables);
}

exit_status request_event(const client_options& given) {
  auto body = message_body(given.name, given.payload, given.filters);
  return print(given, call(given, "POST", "/v1/event", body),
               {table{{"The event is on its way."}}});
}

exit_status request_query(const client_options& given) {
  auto body = message_body(given.name, given.payload, given.filters);
  auto timeout = parse_duration(given.timeout);
  if (!timeout)
    throw std::invalid_argument("--timeout: '" + given.timeout
                                + "' is not a duration such as 500ms, 5s or 2m");
  body["timeout_ms"] = std::chrono::ceil<std::chrono::milliseconds>(*timeout).count();
  if (!given.names.empty()) {
    auto members = call(given, "GET", "/v1/view").at("members");
    for (const auto& name : given.names) {
      auto before = body["members"].size();
      for (const auto& who : members)
        if (who.at("name") == name)
          body["members"].push_back(who.at("id"));
      if (body["members"].size() == before)
        throw std::runtime_error("no member is named '" + name + "'; see rapid members");
    }
  }
  auto result = call(given, "POST", "/v1/query", body);
  table rows{{"NAME", "ADDRESS", "ANSWER"}};
  for (const auto& who : result.at("answers")) {
    std::istringstream lines{payload_in(who).value_or("")};
    std::string line;
    std::getline(lines, line);
    for (rows.push_back({who.at("name"), who.at("address"), line}); std::getline(lines, line);)
      rows.push_back({"", "", line});
  }
  auto status = print(given, result, {rows});
  const auto& missing = result.at("unanswered");
  return missing.empty() ? status : fail(failure, "no answer from " + names_in(missing));
}

exit_status request_join(const client_options& given) {
  auto met = join_seeds(client_for(given), split_list(given.seeds), detail::default_port);
  return print(
      given, {{"met", met}},
      {table{{"The agent is in one cluster with " + std::to_string(met) + " of the seeds."}}});
}

exit_status request_leave(const client_options& given) {
  auto answer = call(given, "POST", "/v1/leave");
  auto detail = answer.value("detail", "");
  return print(given, answer,
               {table{{"The agent has left" + (detail.empty() ? "" : ", but " + detail) + "."}}});
}

exit_status request_reform(const client_options& given) {
  return print(given, call(given, "POST", "/v1/reform"),
               {table{{"The agent has founded a new lineage. The survivors will join it."}}});
}

} // namespace rapid::command
