#pragma once

#include <string>
#include <utility>

#include <rapid/member.hpp>

#include "topology/tag_text.hpp"

namespace rapid::web {

using detail::has_tag;
using detail::parse_tag;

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

} // namespace rapid::web
