#pragma once

#include <span>
#include <string>

namespace rapid::command {

/// Serf's command line, from its command on. Returns the exit status that Serf would give.
int run_as_serf(std::span<const std::string> words);

} // namespace rapid::command
