#include "command/agent_calls.hpp"

#include <set>
#include <thread>

#include "actors/platform/sockets/host_addresses.hpp"
#include "http/tag_text.hpp"

namespace rapid::command {

json call(const http_client& agent, const std::string& method, const std::string& target,
          const json& body) {
  if (json::parse(line_of(body)) != body)
    throw std::invalid_argument("a name or a tag is not valid UTF-8");
  auto answer = parse_answer(agent.call(method, target, body.is_null() ? "" : body.dump()));
  if (!answer.is_object())
    throw std::runtime_error("what answers at " + to_string(agent.agent)
                             + " is not an agent; check --http");
  return answer;
}

json message_body(const std::string& name, const std::string& payload,
                  const std::vector<std::string>& tags) {
  json body{{"name", name}, {"tags", tags}};
  put_payload(body, payload);
  return body;
}

json edit_tags(const http_client& agent, const std::vector<std::string>& set,
               const std::vector<std::string>& erase) {
  auto edit = json::object();
  for (const auto& key : erase)
    edit[key] = nullptr;
  for (const auto& pair : set) {
    auto [key, value] = parse_tag(pair);
    if (std::ranges::count(erase, key) > 0)
      throw std::invalid_argument("the tag '" + key + "' is both set and deleted; choose one");
    edit[key] = value;
  }
  if (json::parse(line_of(edit)) != edit)
    throw std::invalid_argument("a tag is not valid UTF-8");
  return edit.empty() ? call(agent, "GET", "/v1/tags") : call(agent, "PATCH", "/v1/tags", edit);
}

std::size_t join_seeds(const http_client& agent, const std::vector<std::string>& seeds,
                       std::uint16_t port) {
  using namespace std::chrono_literals;
  std::set<std::string> places;
  std::string trouble;
  for (const auto& text : seeds) {
    auto [found, error] = detail::look_up(detail::parse_host_and_port(text, port));
    for (const auto& where : found)
      places.insert(to_string(where));
    if (found.empty())
      trouble.append("; ").append(text).append(" does not resolve: ").append(error);
  }
  auto met = [&](const json& answer) -> std::size_t {
    auto waiting = answer.at("waiting").get<std::set<std::string>>();
    return std::ranges::count_if(places, [&](const auto& x) { return !waiting.contains(x); });
  };
  auto count = met(call(agent, "POST", "/v1/seeds", {{"seeds", places}}));
  // Once one is met, the dead among the rest are not waited for long.
  for (auto left = 10000ms; count < places.size() && left > 0ms; left -= 20ms) {
    std::this_thread::sleep_for(20ms);
    count = met(call(agent, "GET", "/v1/seeds"));
    left = count > 0 ? std::min(left, 2000ms) : left;
  }
  if (count == 0)
    throw std::runtime_error("the agent has met none of the seeds" + trouble
                             + "; check that each runs, and has the same key and cluster name");
  return count;
}

json as_serf_lists_it(const json& who, const std::string& status) {
  const std::string where = who.at("address");
  return {{"name", who.at("name")},
          {"addr", where},
          {"port", std::stoi(where.substr(where.rfind(':') + 1))},
          {"tags", who.at("tags")},
          {"status", status},
          {"protocol", {{"max", 1}, {"min", 1}, {"version", 1}}}};
}

} // namespace rapid::command
