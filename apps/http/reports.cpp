#include "http/reports.hpp"

#include <charconv>
#include <cmath>

#include "http/http_address.hpp"
#include "http/inert_text.hpp"
#include "http/tag_text.hpp"

namespace rapid::web {
namespace {

const char* kind_of(const diagnostics::alert& alert) {
  return alert.joining ? "joining" : alert.leaving ? "leaving" : alert.sick ? "sick" : "failing";
}

std::uint16_t metrics_port_of(const member& who, std::uint16_t otherwise) {
  auto tag = who.tags().find("metrics-port");
  if (tag == who.tags().end())
    return otherwise;
  const auto& text = tag->second;
  std::uint16_t port = 0;
  auto stop = std::from_chars(text.data(), text.data() + text.size(), port).ptr;
  return port > 0 && stop == text.data() + text.size() ? port : otherwise;
}

} // namespace

json brief_of(const member& who) {
  return {{"id", to_string(who.id())}, {"name", who.name()}, {"address", to_string(who.address())}};
}

json briefs_of(const std::vector<member>& list) {
  auto result = json::array();
  for (const auto& who : list)
    result.push_back(brief_of(who));
  return result;
}

json edges_report(const diagnostics& seen) {
  auto subjects = json::array();
  for (const auto& edge : seen.subjects) {
    auto& item = subjects.emplace_back(brief_of(edge.subject));
    item["edge"] = edge.faulty ? "faulty" : edge.silent ? "silent" : "healthy";
    item["round_trip_ms"] = nullptr;
    if (edge.round_trip)
      item["round_trip_ms"] =
          std::round(static_cast<double>(edge.round_trip->count()) / 1000) / 1000;
  }
  auto pending = json::array();
  for (const auto& alert : seen.pending)
    pending.emplace_back(brief_of(alert.subject))
        .update({{"kind", kind_of(alert)},
                 {"reporters", briefs_of(alert.reporters)},
                 {"low_mark", alert.low_mark},
                 {"high_mark", alert.high_mark}});
  return {{"observers", briefs_of(seen.observers)},
          {"subjects", subjects},
          {"pending", pending},
          {"servers", briefs_of(seen.servers)},
          {"silent", briefs_of(seen.silent)}};
}

json patterns_report(const detail::pattern_report& seen) {
  auto singletons = json::array();
  auto entities = json::array();
  for (const auto& each : seen.shares)
    (each.is_singleton ? singletons : entities)
        .push_back({{"name", each.name}, {"host", brief_of(each.host)}, {"running", each.running}});
  auto links = json::array();
  for (const auto& each : seen.links)
    links.emplace_back(brief_of(each.peer))
        .update({{"state", each.state}, {"detail", each.detail}});
  return {{"singletons", singletons},
          {"entities", entities},
          {"links", links},
          {"silent", briefs_of(seen.silent)}};
}

json query_report(const query_result& result) {
  auto answers = json::array();
  for (const auto& each : result.answers)
    put_payload(answers.emplace_back(brief_of(each.member)), each.payload);
  auto unanswered = json::array();
  for (const auto& each : result.unanswered)
    unanswered.emplace_back(brief_of(each.member))["reached"] = each.was_reached;
  return {{"lineage", to_string(result.view.lineage())},
          {"epoch", result.view.epoch()},
          {"answers", answers},
          {"unanswered", unanswered}};
}

json keys_report(const key_census& census) {
  auto keys = json::array();
  for (const auto& key : census.keys)
    keys.push_back(
        {{"fingerprint", key.fingerprint}, {"held_by", key.held_by}, {"used_by", key.used_by}});
  return {{"keys", keys}, {"silent", briefs_of(census.silent)}};
}

json targets_report(const view& current, const std::vector<std::string>& filters,
                    std::uint16_t port) {
  auto groups = json::array();
  for (const auto& who : current.members()) {
    if (!std::ranges::all_of(filters, [&](const auto& x) { return has_tag(who.tags(), x); }))
      continue;
    json labels{{"__meta_rapid_id", to_string(who.id())},
                {"__meta_rapid_name", inert(who.name())},
                {"__meta_rapid_address", to_string(who.address())}};
    for (const auto& [key, value] : who.tags())
      labels["__meta_rapid_tag_" + as_identifier(key)] = inert(value);
    auto target = to_string(http_address{who.address().host(), metrics_port_of(who, port)});
    groups.push_back({{"targets", json::array({target})}, {"labels", labels}});
  }
  return groups;
}

} // namespace rapid::web
