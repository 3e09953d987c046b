#pragma once

#include <stdexcept>
#include <string>
#include <utility>

#include <rapid/member.hpp>

namespace rapid::command {

/// @throws std::invalid_argument unless `text` is `KEY=VALUE`
inline std::pair<std::string, std::string> parse_tag(const std::string& text) {
  auto equals = text.find('=');
  if (equals == std::string::npos)
    throw std::invalid_argument("'" + text + "' has no '='; write KEY=VALUE");
  return {text.substr(0, equals), text.substr(equals + 1)};
}

/// `filter` is `KEY=VALUE`, or `KEY` for any value.
inline bool has_tag(const tag_map& tags, const std::string& filter) {
  auto equals = filter.find('=');
  auto found = tags.find(filter.substr(0, equals));
  return found != tags.end()
         && (equals == std::string::npos || found->second == filter.substr(equals + 1));
}

/// For the name of a variable or a label: each character but ASCII letters and digits becomes `_`.
inline std::string as_identifier(const std::string& key) {
  std::string name;
  for (const unsigned char c : key)
    if ((c & 0xc0U) != 0x80)
      name += c < 0x80 && std::isalnum(c) != 0 ? static_cast<char>(c) : '_';
  return name;
}

/// `KEY=VALUE,KEY=VALUE`.
inline std::string join_tags(const tag_map& tags) {
  std::string text;
  for (const auto& [key, value] : tags)
    text.append(text.empty() ? "" : ",").append(key).append("=").append(value);
  return text;
}

} // namespace rapid::command
