#pragma once

#include "command/web.hpp"
#include "http/event_json.hpp"

namespace rapid::command {

/// "PATH, line N: cause", for the line that has that offset.
std::invalid_argument error_at(const std::string& path, std::string_view text, std::size_t offset,
                               const std::string& cause);

/// Throws such an error for JSON or TOML that is nested too deeply.
void check_nesting(const std::string& path, std::string_view text);

/// Its error quotes nothing of the text, which may hold a key, and ends with `remedy`.
json parse_json_file(const std::string& path, const std::string& text, const std::string& remedy);

/// Replaces the file whole or not at all, and syncs it. A new one has mode 0600.
/// @throws std::runtime_error
void write_json_file(const std::string& path, const json& content);

} // namespace rapid::command
