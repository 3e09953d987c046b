#pragma once

#include <span>
#include <string_view>

#include "rapid/member.hpp"

namespace rapid::detail {

/// Rendezvous hashing: the candidate with the highest score for the key, or null if there is none.
/// When candidates come or go, only the keys that they win or won move. All members must agree on
/// it, so a change here is a change of protocol.
const member* place(std::string_view key, std::span<const member> candidates);

/// A hash that is the same on every machine.
std::uint64_t placement_hash(std::string_view text);

/// The same among candidates that are known by such a hash, as an index. There must be one.
std::size_t place(std::string_view key, std::span<const std::uint64_t> candidates);

} // namespace rapid::detail
