#include "rapid/member.hpp"

#include "topology/attributes.hpp"

namespace rapid {

member::member() {
  static const auto nobody = std::make_shared<const data>();
  data_ = nobody;
}

member::member(member_id id, rapid::address address, std::string name, tag_map tags)
    : data_(std::make_shared<const data>(data{id, address, std::move(name), std::move(tags)})) {}

std::string to_string(removal_reason reason) {
  return reason == removal_reason::left ? "left" : "failed";
}

} // namespace rapid

namespace rapid::detail {
namespace {

bool is_utf8(std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    std::uint32_t code = static_cast<unsigned char>(text[at++]);
    if (code < 0x80)
      continue;
    if (code < 0xc2 || code > 0xf4)
      return false;
    const unsigned tail = 1U + (code >= 0xe0 ? 1 : 0) + (code >= 0xf0 ? 1 : 0);
    code &= 0x3fU >> tail;
    for (unsigned i = 0; i < tail; ++i, ++at) {
      if (at == text.size() || (static_cast<unsigned char>(text[at]) & 0xc0U) != 0x80)
        return false;
      code = code << 6U | (static_cast<unsigned char>(text[at]) & 0x3fU);
    }
    auto overlong = (tail == 2 && code < 0x800) || (tail == 3 && code < 0x10000);
    if (overlong || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
      return false;
  }
  return true;
}

} // namespace

std::optional<std::string> name_problem(std::string_view name) {
  if (name.size() > max_name_bytes)
    return "it has " + std::to_string(name.size()) + " bytes, and the limit is "
           + std::to_string(max_name_bytes);
  if (!is_utf8(name))
    return "it is not valid UTF-8";
  return std::nullopt;
}

std::optional<std::string> tags_problem(const tag_map& tags) {
  std::size_t bytes = 0;
  for (const auto& [key, value] : tags) {
    if (key.empty())
      return "a tag has an empty key; write KEY=VALUE";
    if (!is_utf8(key) || !is_utf8(value))
      return "the tag " + printable(key) + " is not valid UTF-8";
    bytes += key.size() + value.size();
  }
  if (bytes > max_tag_bytes)
    return "keys and values have " + std::to_string(bytes) + " bytes in all, and the limit is "
           + std::to_string(max_tag_bytes);
  return std::nullopt;
}

member with_tags(const member& who, tag_map tags) {
  return {who.id(), who.address(), who.has_name() ? who.name() : "", std::move(tags)};
}

std::string printable(std::string_view text) {
  std::string result = "'";
  for (unsigned char c : text.substr(0, max_name_bytes)) {
    if (c >= 0x20 && c < 0x7f) {
      result += static_cast<char>(c);
    } else {
      result += "\\x";
      result += "0123456789abcdef"[c >> 4U];
      result += "0123456789abcdef"[c & 0xfU];
    }
  }
  return result + "'";
}

} // namespace rapid::detail
