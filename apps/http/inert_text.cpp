#include "http/inert_text.hpp"

#include <utility>

namespace rapid::web {
namespace {

/// The character at the start of `text` and its length, if it must be escaped. Else the length is
/// 0.
std::pair<unsigned, std::size_t> active_character(std::string_view text) {
  auto byte = [&](std::size_t i) { return i < text.size() ? text[i] & 0xffU : 0U; };
  if (byte(0) < 0x20 || byte(0) == 0x7f)
    return {byte(0), 1};
  if (byte(0) == 0xc2 && byte(1) >= 0x80 && byte(1) < 0xa0)
    return {byte(1), 2};
  auto code = 0x2000U | (byte(1) & 0x3fU) << 6U | (byte(2) & 0x3fU);
  auto reorders = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return {code, byte(0) == 0xe2 && byte(1) >= 0x80 && byte(2) >= 0x80 && reorders ? 3 : 0};
}

} // namespace

std::string inert(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  while (!text.empty()) {
    auto [code, length] = active_character(text);
    if (length == 0) {
      result += text.front();
    } else {
      result += "\\u";
      for (int shift = 12; shift >= 0; shift -= 4)
        result += "0123456789abcdef"[code >> shift & 0xfU];
    }
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return result;
}

std::string inert_lines(std::string_view text) {
  text.remove_suffix(text.ends_with('\n') ? 1 : 0);
  std::string result;
  for (auto end = text.find_first_of("\t\n"); end != std::string_view::npos;
       end = text.find_first_of("\t\n")) {
    result += inert(text.substr(0, end)) + text[end];
    text.remove_prefix(end + 1);
  }
  return result + inert(text);
}

} // namespace rapid::web
