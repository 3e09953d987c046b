#pragma once

#include <cstddef>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace rapid::detail {

/// Call it after freeing what a message of that size took. glibc would keep the memory of a large
/// one for the life of the process.
inline void give_memory_back([[maybe_unused]] std::size_t message_bytes) {
#ifdef __GLIBC__
  if (message_bytes >= std::size_t{1} << 20U)
    malloc_trim(0);
#endif
}

} // namespace rapid::detail
