#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "rapid/member.hpp"

namespace rapid::detail {

inline constexpr std::size_t max_tag_bytes = 4096;
inline constexpr std::size_t max_name_bytes = 255;

/// What is wrong with a member's or a cluster's name, if anything.
std::optional<std::string> name_problem(std::string_view name);

/// What is wrong with a member's tags, if anything.
std::optional<std::string> tags_problem(const tag_map& tags);

/// The same member with other tags.
member with_tags(const member& who, tag_map tags);

/// Text from another machine, quoted and made safe for a log or a terminal.
std::string printable(std::string_view text);

} // namespace rapid::detail
