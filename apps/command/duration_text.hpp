#pragma once

#include <charconv>
#include <chrono>
#include <map>
#include <optional>
#include <string_view>

namespace rapid::command {

/// Reads `500ms`, `1.5s`, `2m` or `1h`. Null unless it is above zero and below ten years.
inline std::optional<std::chrono::nanoseconds> parse_duration(std::string_view text) {
  const std::map<std::string_view, double> units{
      {"ms", 1e6}, {"s", 1e9}, {"m", 60e9}, {"h", 3600e9}};
  double number = 0;
  auto [stop, error] = std::from_chars(text.begin(), text.end(), number);
  auto unit = units.find({stop, text.end()});
  auto span = error != std::errc{} || unit == units.end() ? 0 : number * unit->second;
  if (span >= 1 && span < 3e17)
    return std::chrono::nanoseconds{static_cast<std::int64_t>(span)};
  return std::nullopt;
}

} // namespace rapid::command
