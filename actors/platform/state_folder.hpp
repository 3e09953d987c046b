#pragma once

#include <memory>

#include "actors/platform/storage.hpp"

namespace rapid::detail {

/// Makes the folder if need be, and locks it.
/// @throws std::runtime_error with the path, the cause and the remedy
std::shared_ptr<storage> open_state_folder(const std::string& path);

/// Replaces a file whole or not at all, and blocks until that is on disk. Returns the cause of a
/// failure, or nothing.
std::string replace_file(const std::string& path, std::string_view bytes, unsigned mode);

} // namespace rapid::detail
