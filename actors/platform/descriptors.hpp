#pragma once

#include <algorithm>
#include <sys/resource.h>

namespace rapid::detail {

/// Our bounds on connections fit together into the usual 1,024 descriptors. Where a process may
/// have fewer, each shrinks to this, so that no kind of connection takes what the others need.
inline std::size_t descriptor_share(std::size_t usual) {
  constexpr std::size_t all = 1024;
  constexpr std::size_t fixed = 112; // For lifelines, files and handlers.
  rlimit limit{all, all};
  getrlimit(RLIMIT_NOFILE, &limit);
  auto spare = std::clamp<std::size_t>(limit.rlim_cur, fixed, all) - fixed;
  return std::max<std::size_t>(usual * spare / (all - fixed), 4);
}

} // namespace rapid::detail
