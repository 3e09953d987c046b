#pragma once

#include <optional>
#include <stdexcept>

#include "rapid/member.hpp"

namespace rapid::detail {

/// `KEY=VALUE` or `KEY`, taken apart at the first `=`.
inline std::pair<std::string_view, std::optional<std::string_view>>
split_tag(std::string_view text) {
  auto equals = text.find('=');
  if (equals == std::string_view::npos)
    return {text, std::nullopt};
  return {text.substr(0, equals), text.substr(equals + 1)};
}

/// @throws std::invalid_argument unless `text` is `KEY=VALUE`
inline std::pair<std::string, std::string> parse_tag(const std::string& text) {
  auto [key, value] = split_tag(text);
  if (!value)
    throw std::invalid_argument("'" + text + "' has no '='; write KEY=VALUE");
  return {std::string{key}, std::string{*value}};
}

/// `filter` is `KEY=VALUE`, or `KEY` for any value.
inline bool has_tag(const tag_map& tags, std::string_view filter) {
  auto [key, value] = split_tag(filter);
  auto found = tags.find(key);
  return found != tags.end() && (!value || found->second == *value);
}

} // namespace rapid::detail
