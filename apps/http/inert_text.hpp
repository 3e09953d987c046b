#pragma once

#include <string>
#include <string_view>

namespace rapid::web {

/// Writes as `\uXXXX` whatever could steer a terminal or start a line: control characters, and
/// those that break lines or reorder text. JSON without line breaks keeps its meaning.
std::string inert(std::string_view text);

/// The same, but it keeps tabs and line breaks, less a last one.
std::string inert_lines(std::string_view text);

} // namespace rapid::web
