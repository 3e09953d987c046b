#pragma once

#include <utility>

namespace rapid::detail {

/// The friend of public classes that users cannot make themselves.
struct maker {
  template <class Made, class... Arguments>
  static Made make(Arguments&&... arguments) {
    return Made{std::forward<Arguments>(arguments)...};
  }

  /// What a view stands for. Null for the view of nothing.
  template <class View>
  static const auto& configuration_of(const View& whole) {
    return whole.config_;
  }
};

} // namespace rapid::detail
