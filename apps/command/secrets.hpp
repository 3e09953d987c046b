#pragma once

#include <string>

namespace rapid::command {

/// Puts `<key>` in place of whatever looks like a cluster key. People give keys where paths belong,
/// and errors end up in logs.
std::string without_keys(std::string text);

} // namespace rapid::command
