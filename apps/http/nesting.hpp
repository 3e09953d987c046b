#pragma once

#include <optional>
#include <string_view>

namespace rapid::web {

/// For every file and body that we parse. Parsers, and the copies and destructors of what they
/// make, recurse once for each level.
inline constexpr std::size_t max_nesting = 64;

/// The offset at which JSON or TOML first has more levels than that, in brackets or in the dots of
/// one key. The text need not be valid.
std::optional<std::size_t> find_deep_nesting(std::string_view text);

} // namespace rapid::web
