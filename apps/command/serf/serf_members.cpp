#include "command/serf/serf_members.hpp"

#include <regex>
#include <set>

#include "http/tag_text.hpp"

namespace rapid::command {
namespace {

/// Serf puts the anchors round the pattern as it is, so in `a|b` each binds to one side.
template <class Field>
void keep_if(std::vector<json>& members, const std::string& pattern, Field field) {
  try {
    auto ignores_case = pattern.starts_with("(?i)");
    const std::regex anchored{"^" + pattern.substr(ignores_case ? 4 : 0) + "$",
                              ignores_case ? std::regex::icase : std::regex::ECMAScript};
    std::erase_if(members, [&](const json& who) {
      auto text = field(who);
      return !std::regex_search(text, anchored);
    });
  } catch (const std::regex_error& problem) {
    throw std::invalid_argument("'" + pattern
                                + "' is no regular expression that Rapid knows: " + problem.what());
  }
}

} // namespace

std::vector<json> members_as_in_serf(const http_client& agent) {
  auto status = call(agent, "GET", "/v1/status");
  std::vector<json> all;
  auto add = [&](const json& who, const std::string& state) {
    all.emplace_back(as_serf_lists_it(who, state))["id"] = who.at("id");
  };
  // Serf lists an agent that is still joining, as its only member.
  if (status.at("epoch") == 0) {
    status["tags"] = call(agent, "GET", "/v1/tags");
    add(status, "alive");
    return all;
  }
  // With no quorum, the dead stay in the view.
  std::set<std::string> silent;
  for (const auto& who : status.at("silent"))
    silent.insert(who.at("id").get<std::string>());
  auto current = call(agent, "GET", "/v1/view");
  for (const auto& who : current.at("members"))
    add(who, silent.contains(who.at("id")) ? "failed" : "alive");
  auto departed = call(agent, "GET", "/v1/departed");
  for (const auto& who : departed.at("members"))
    add(who, who.at("reason"));
  return all;
}

void keep_matching(std::vector<json>& members, const std::string& field,
                   const std::string& pattern) {
  if (!pattern.empty())
    keep_if(members, pattern, [&](const json& who) { return who.at(field).get<std::string>(); });
}

void keep_tagged(std::vector<json>& members, const std::vector<std::string>& filters) {
  for (const auto& filter : filters) {
    auto tag = parse_tag(filter);
    keep_if(members, tag.second,
            [&](const json& who) { return who.at("tags").value(tag.first, ""); });
  }
}

} // namespace rapid::command
