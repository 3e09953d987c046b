#pragma once

#include <array>
#include <string>
#include <string_view>

#include "rapid/member.hpp"

namespace rapid::detail {

/// BLAKE2b over a framing of values that is the same on every machine. Digests and configuration
/// ids come from it, so a change here is a change of protocol.
class hasher {
public:
  /// `purpose` keeps digests of different kinds apart.
  explicit hasher(std::string_view purpose) { add(purpose); }

  hasher& add(std::uint64_t number);
  hasher& add(std::string_view text);
  hasher& add(const member& who);

  template <class Tag>
  hasher& add(const basic_id<Tag>& id) {
    return add(id.high).add(id.low);
  }

  template <class Id>
  Id finish() const {
    auto [high, low] = digest();
    return Id{high, low};
  }

private:
  std::array<std::uint64_t, 2> digest() const;

  std::string input_;
};

} // namespace rapid::detail
