#include "http/nesting.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace rapid::web {
namespace {

/// Returns the offset of the last quote of the string that begins there.
std::size_t skip_string(std::string_view text, std::size_t at) {
  auto mark = text[at];
  auto is_long = text.substr(at, 3) == (mark == '"' ? R"(""")" : "'''");
  auto quote = text.substr(at, is_long ? 3 : 1);
  for (at += quote.size(); at < text.size() && !text.substr(at).starts_with(quote); ++at)
    at += text[at] == '\\' && mark == '"' ? 1 : 0;
  at += quote.size() - 1;
  // A long string of TOML may itself end in one or two quotes.
  for (int more = 0; is_long && more < 2 && at + 1 < text.size() && text[at + 1] == mark; ++more)
    ++at;
  return at;
}

} // namespace

std::optional<std::size_t> find_deep_nesting(std::string_view text) {
  std::vector<std::size_t> outer{0}; // The depth inside each open bracket.
  std::size_t dots = 0;              // Of the current key.
  std::size_t key_depth = 0;         // That of the key whose value comes next.
  for (std::size_t at = 0; at < text.size(); ++at) {
    auto c = text[at];
    if (c == '"' || c == '\'') {
      at = skip_string(text, at);
    } else if (c == '#') {
      at = std::min(text.find('\n', at), text.size()) - 1;
    } else if (c == '.') {
      ++dots;
    } else if (c == '[' || c == '{') {
      outer.push_back(outer.back() + std::exchange(key_depth, 0) + 1);
    } else if (c == '=' || c == ',' || c == '\n' || c == ']' || c == '}') {
      key_depth = c == '=' ? dots : 0;
      dots = 0;
      if ((c == ']' || c == '}') && outer.size() > 1)
        outer.pop_back();
    }
    if (outer.back() + dots > max_nesting)
      return at;
  }
  return std::nullopt;
}

} // namespace rapid::web
