#pragma once

#include <string>

#include "topology/configuration.hpp"

namespace rapid::detail::wire {

/// While one of these lives, the codec on its thread remembers the last snapshot that it encoded,
/// and does the work for those bytes only once. The results are the same. A simulation of N members
/// would otherwise spend most of its time on N copies of one list of N.
struct snapshot_memo {
  snapshot_memo() noexcept { current = this; }
  snapshot_memo(const snapshot_memo&) = delete;
  snapshot_memo& operator=(const snapshot_memo&) = delete;
  ~snapshot_memo() { current = nullptr; }

  static inline thread_local snapshot_memo* current = nullptr;

  configuration_data data;
  /// The end of the packet, from the body's tag on.
  std::string body;
};

} // namespace rapid::detail::wire
