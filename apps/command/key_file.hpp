#pragma once

#include <string>
#include <vector>

namespace rapid::command {

/// Reads one key in base64, or a JSON array of them with the primary first.
/// @throws std::invalid_argument with the path, the line and the cause, but nothing of a key
std::vector<std::string> read_key_file(const std::string& path);

/// Reads the token of the HTTP API, which is one word.
/// @throws std::invalid_argument likewise
std::string read_token_file(const std::string& path);

} // namespace rapid::command
