#pragma once

#include <string>

namespace rapid::command {

/// Reads a small text file however an editor saved it, as UTF-8 with no byte-order mark and with
/// lines that end in LF.
/// @throws std::invalid_argument with the path and the cause
std::string read_text_file(const std::string& path);

} // namespace rapid::command
