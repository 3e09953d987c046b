#pragma once

#include <cstdio>
#include <cstdlib>

/// Stays on in release builds: a process that stops is better than a wrong view. No input, from a
/// user or from the network, may be able to reach one.
#define RAPID_INVARIANT(condition)                                                                 \
  ((condition) ? void(0) : ::rapid::detail::invariant_broken(#condition, __FILE__, __LINE__))

namespace rapid::detail {

[[noreturn]] inline void invariant_broken(const char* condition, const char* file, int line) {
  static_cast<void>(std::fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, condition));
  std::abort();
}

} // namespace rapid::detail
