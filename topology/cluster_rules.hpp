#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>

namespace rapid::detail {

inline constexpr std::uint32_t max_rings = 32;

inline constexpr std::uint32_t max_servers = 5;

enum class topology_kind : std::uint32_t { rings, zones };

/// The paper's K, H and L for one subject: how many observers it has, and the high and low marks of
/// its tally.
struct watermarks {
  std::uint32_t k = 0;
  std::uint32_t h = 0;
  std::uint32_t l = 0;

  bool operator==(const watermarks&) const = default;
};

/// The options that belong to the cluster, and that a joiner must have alike.
struct cluster_rules {
  std::uint32_t k = 10;
  std::uint32_t h = 9;
  std::uint32_t l = 3;
  topology_kind topology = topology_kind::rings;
  /// Whether an ensemble of servers decides.
  bool centralized = false;

  /// The marks of a subject that has only so many observers.
  watermarks scaled_to(std::size_t observers) const {
    auto n = static_cast<std::uint32_t>(observers);
    auto low = std::min(n, std::max(2U, (l * n + k - 1) / k));
    return {n, std::max(low, (h * n + k - 1) / k), low};
  }

  /// What makes K, H and L impossible, if anything.
  std::optional<std::string> problem() const {
    if (l >= 1 && l <= h && h <= k && k <= max_rings)
      return std::nullopt;
    return "they must satisfy 1 <= L <= H <= K <= " + std::to_string(max_rings);
  }

  bool operator==(const cluster_rules&) const = default;
};

inline std::string numbers_of(const cluster_rules& x) {
  return "K=" + std::to_string(x.k) + " H=" + std::to_string(x.h) + " L=" + std::to_string(x.l);
}

inline std::string to_string(const cluster_rules& x) {
  return numbers_of(x)
         + (x.topology == topology_kind::zones ? " topology=zones" : " topology=rings")
         + (x.centralized ? " ensemble=yes" : " ensemble=no");
}

} // namespace rapid::detail
