#include "http/http_message.hpp"

#include <charconv>

#include "http/event_json.hpp"

namespace rapid::web {
namespace {

std::string percent_decoded(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    unsigned byte = 0;
    auto digits = text.substr(i + 1, 2);
    if (text[i] == '%'
        && std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.begin() + 2) {
      result += static_cast<char>(byte);
      i += 2;
    } else {
      result += text[i] == '+' ? ' ' : text[i];
    }
  }
  return result;
}

/// Takes what comes before the first `mark` off `text`, and the mark too.
std::string_view take_until(std::string_view& text, char mark) {
  auto part = text.substr(0, text.find(mark));
  text.remove_prefix(std::min(part.size() + 1, text.size()));
  return part;
}

} // namespace

http_response http_error(unsigned status, const std::string& cause) {
  return {status, share(line_of({{"error", cause}}))};
}

void read_target(std::string_view target, http_request& into) {
  into.path = take_until(target, '?');
  while (!target.empty()) {
    auto pair = take_until(target, '&');
    auto name = take_until(pair, '=');
    if (!name.empty())
      into.query.emplace(percent_decoded(name), percent_decoded(pair));
  }
}

} // namespace rapid::web
