#pragma once

#include <span>
#include <string_view>

#include "rapid/member.hpp"

namespace rapid::detail {

/// Rendezvous hashing: the candidate with the highest score for the key, or null if there is none.
/// When candidates come or go, only the keys that they win or won move. All members must agree on
/// it, so a change here is a change of protocol.
const member* place(std::string_view key, std::span<const member> candidates);

} // namespace rapid::detail
