#pragma once

#include <charconv>

#include <rapid/events.hpp>
#include <rapid/keys.hpp>

#include "http/event_json.hpp"
#include "http/http_message.hpp"

// What the routes are asked. Each function throws std::invalid_argument with the remedy.
namespace rapid::web {

template <class Number>
std::optional<Number> number_in(const http_request& request, const std::string& name) {
  auto found = request.query.find(name);
  if (found == request.query.end())
    return std::nullopt;
  Number value = 0;
  const auto& text = found->second;
  auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || stop != text.data() + text.size())
    throw std::invalid_argument(name + " is '" + text + "', which is not a valid number");
  return value;
}

/// The index of the parameter's value among `words`, or 0 if it is missing.
std::size_t choice_in(const http_request& request, const std::string& name,
                      const std::vector<std::string>& words);

/// A body that is an object of strings. A null stands only in a PATCH.
std::map<std::string, std::optional<std::string>> fields_of(const http_request& request);

manage_keys key_request_of(const http_request& request);
send_event event_of(const http_request& request);
send_query query_of(const http_request& request);
std::vector<address> seeds_of(const http_request& request);

} // namespace rapid::web
