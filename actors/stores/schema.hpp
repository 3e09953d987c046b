#pragma once

#include <chrono>
#include <stdexcept>
#include <string>

namespace rapid::detail {

/// Both stores have the tables `rapid_state`, and `rapid_schema` with this number in its one row.
inline constexpr long long schema_version = 1;

/// For how long `open` tries.
inline constexpr std::chrono::seconds open_patience{5};

inline void check_schema(long long found) {
  if (found != schema_version)
    throw std::runtime_error{"its tables have version " + std::to_string(found)
                             + ", and this release of Rapid knows version "
                             + std::to_string(schema_version)
                             + (found > schema_version ? "; upgrade this program" : "")};
}

} // namespace rapid::detail
