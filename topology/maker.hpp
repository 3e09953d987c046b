#pragma once

#include <utility>

namespace rapid::detail {

/// The friend of public classes that users cannot make themselves.
struct maker {
  template <class Made, class... Arguments>
  static Made make(Arguments&&... arguments) {
    return Made{std::forward<Arguments>(arguments)...};
  }
};

} // namespace rapid::detail
