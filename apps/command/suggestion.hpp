#pragma once

#include <string>
#include <vector>

namespace rapid::command {

/// The candidate that was probably meant by `word`, or nothing.
std::string nearest(const std::string& word, const std::vector<std::string>& candidates);

/// `; did you mean PREFIXCANDIDATE?`, or `otherwise` if no candidate is near.
std::string suggest(const std::string& word, const std::vector<std::string>& candidates,
                    const std::string& prefix, const std::string& otherwise);

} // namespace rapid::command
