#include "command/secrets.hpp"

#include <algorithm>

namespace rapid::command {

std::string without_keys(std::string text) {
  const auto* base64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  // A path may stand before it, so a key is known by its end.
  for (auto begin = text.find_first_of(base64); begin != std::string::npos;) {
    auto end = std::min(text.find_first_not_of(base64, begin), text.size());
    auto padding = std::min(text.find_first_not_of('=', end), text.size()) - end;
    std::size_t length = padding == 0 ? 32 : padding == 1 ? 43 : 22;
    auto first = end - std::min(length, end - begin);
    auto capitals =
        std::count_if(&text[first], &text[end], [](char c) { return c >= 'A' && c <= 'Z'; });
    // One of 24 bytes has no padding, and only its capitals tell it from a path or an id.
    if (end - first == length && (padding > 0 || capitals >= 5)
        && (first == begin || text[first - 1] == '/')) {
      text.replace(first, length + padding, "<key>");
      end = first + 5;
    }
    begin = text.find_first_of(base64, end);
  }
  return text;
}

} // namespace rapid::command
