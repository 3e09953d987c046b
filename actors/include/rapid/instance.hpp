#pragma once

#include <compare>
#include <string>
#include <tuple>

#include "rapid/caf.hpp"
#include "rapid/ids.hpp"

namespace rapid::patterns {

/// Tells the instances of one singleton or entity apart. Within a lineage, a later instance has a
/// greater token. A resource that remembers the greatest, and refuses any below it, is safe from an
/// instance that has outlived its lease. Tokens of different lineages have no order: a resource
/// must refuse those of any lineage but the one that it follows.
struct fencing_token {
  /// The lineage of the view in which the instance started.
  lineage_id lineage;
  /// That view's epoch.
  std::uint64_t epoch = 0;
  /// Grows with each instance that its member starts.
  std::uint64_t serial = 0;

  /// Compares all fields.
  bool operator==(const fencing_token&) const = default;

  /// Orders tokens of one lineage. All comparisons between two lineages are false.
  std::partial_ordering operator<=>(const fencing_token& other) const {
    if (lineage != other.lineage)
      return std::partial_ordering::unordered;
    return std::tie(epoch, serial) <=> std::tie(other.epoch, other.serial);
  }
};

/// Lets a token be part of a message between members.
template <class Inspector>
auto inspect(Inspector& f, fencing_token& x) {
  return portable::fields(f, x.lineage.high, x.lineage.low, x.epoch, x.serial);
}

/// What a singleton's or an entity's actor is told at its start.
struct instance {
  /// The entity's key. Empty for a singleton.
  std::string key;
  /// Its token.
  fencing_token token;
};

} // namespace rapid::patterns

RAPID_DETAIL_TYPE_ID(1, rapid::patterns::fencing_token)
