#include "http/requests.hpp"

#include <set>

#include "http/nesting.hpp"
#include "topology/address_text.hpp"

namespace rapid::web {
namespace {

json body_of(const http_request& request, const std::string& expected) {
  if (find_deep_nesting(request.body))
    throw std::invalid_argument("the body is nested more than " + std::to_string(max_nesting)
                                + " levels deep");
  auto body = json::parse(request.body, nullptr, false);
  if (!body.is_object())
    throw std::invalid_argument(expected);
  return body;
}

/// Calls `read(body)` for an object that has no other fields than those.
template <class Read>
auto read_body(const http_request& request, const std::set<std::string>& known,
               const std::string& example, Read read) {
  auto expected = "the body must be a JSON object such as " + example;
  auto body = body_of(request, expected);
  for (const auto& field : body.items())
    if (!known.contains(field.key()))
      throw std::invalid_argument("there is no field '" + field.key() + "'; " + expected);
  try {
    return read(body);
  } catch (const json::exception&) {
    throw std::invalid_argument(expected);
  }
}

member_id id_of(const std::string& text) {
  member_id id;
  auto read = [&](std::size_t at, std::uint64_t& half) {
    return std::from_chars(&text[at], &text[at + 16], half, 16).ptr == &text[at + 16];
  };
  if (text.size() != 32 || !read(0, id.high) || !read(16, id.low))
    throw std::invalid_argument("'" + text
                                + "' is no member's id, which has 32 hexadecimal digits");
  return id;
}

using strings = std::vector<std::string>;

} // namespace

std::size_t choice_in(const http_request& request, const std::string& name, const strings& words) {
  auto given = request.query.find(name);
  auto found =
      given == request.query.end() ? words.begin() : std::ranges::find(words, given->second);
  if (found == words.end())
    throw std::invalid_argument(name + " must be one of " + json(words).dump());
  return found - words.begin();
}

std::map<std::string, std::optional<std::string>> fields_of(const http_request& request) {
  const auto* const expected =
      R"(the body must be a JSON object of strings, such as {"role":"db"})";
  auto body = body_of(request, expected);
  std::map<std::string, std::optional<std::string>> fields;
  for (const auto& [key, value] : body.items()) {
    if (!value.is_string() && !(value.is_null() && request.method == "PATCH"))
      throw std::invalid_argument(expected);
    fields[key] = value.is_null() ? std::nullopt : std::optional{value.get<std::string>()};
  }
  return fields;
}

manage_keys key_request_of(const http_request& request) {
  if (request.method != "POST")
    return {};
  const std::map<std::string, key_step> steps{
      {"install", key_step::install}, {"use", key_step::use}, {"remove", key_step::remove}};
  auto fields = fields_of(request);
  auto step = steps.find(fields["step"].value_or(""));
  if (step == steps.end() || !fields["key"])
    throw std::invalid_argument(R"(write {"step":"install|use|remove","key":"KEY"})");
  return {step->second, *fields["key"]};
}

send_event event_of(const http_request& request) {
  return read_body(request, {"name", "payload", "payload_base64", "tags"},
                   R"({"name":"deploy","payload":"v2","tags":["role=web"]})", [](const json& body) {
                     return send_event{body.at("name"), payload_in(body).value_or(""),
                                       body.value("tags", strings{})};
                   });
}

send_query query_of(const http_request& request) {
  return read_body(request, {"name", "payload", "payload_base64", "tags", "members", "timeout_ms"},
                   R"({"name":"load","tags":["role=web"],"timeout_ms":5000})",
                   [](const json& body) {
                     send_query query{body.at("name"), payload_in(body).value_or(""),
                                      body.value("tags", strings{})};
                     for (const auto& text : body.value("members", strings{}))
                       query.members.push_back(id_of(text));
                     if (body.contains("members") && query.members.empty())
                       throw std::invalid_argument("members is empty; leave it out to ask all");
                     if (body.contains("timeout_ms"))
                       query.timeout = std::chrono::milliseconds{static_cast<int>(
                           std::clamp(body["timeout_ms"].get<double>(), 0.0, 1e9))};
                     return query;
                   });
}

std::vector<address> seeds_of(const http_request& request) {
  return read_body(request, {"seeds"}, R"({"seeds":["127.0.0.1:7947"]})", [](const json& body) {
    std::vector<address> seeds;
    for (const auto& text : body.at("seeds").get<strings>()) {
      auto where = detail::parse_host_and_port(text, detail::default_port).literal();
      if (!where || !detail::is_dialable(*where))
        throw std::invalid_argument("'" + text + "' is no IP address that can be dialed");
      seeds.push_back(*where);
    }
    return seeds;
  });
}

} // namespace rapid::web
