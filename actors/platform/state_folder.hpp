#pragma once

#include <memory>

#include "actors/platform/storage.hpp"

namespace rapid::detail {

/// Makes the folder if need be, and locks it.
/// @throws std::runtime_error with the path, the cause and the remedy
std::shared_ptr<storage> open_state_folder(const std::string& path);

} // namespace rapid::detail
