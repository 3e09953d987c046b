#pragma once

#include <cstdlib>
#include <memory>
#include <sys/mman.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace rapid::detail {

/// From this size on, the memory that a message took is given back to the system.
inline constexpr std::size_t large_message_bytes = std::size_t{1} << 20U;

/// Maps large blocks itself. Once glibc has freed one, it keeps up to twice that much for good.
template <class Item>
struct unmapping_allocator {
  using value_type = Item;

  Item* allocate(std::size_t count) {
    if (count * sizeof(Item) < large_message_bytes)
      return std::allocator<Item>{}.allocate(count);
    auto* block = mmap(nullptr, count * sizeof(Item), PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
      throw std::bad_alloc{};
    return static_cast<Item*>(block);
  }

  void deallocate(Item* block, std::size_t count) noexcept {
    if (count * sizeof(Item) < large_message_bytes)
      std::allocator<Item>{}.deallocate(block, count);
    else
      munmap(block, count * sizeof(Item));
  }

  bool operator==(const unmapping_allocator&) const = default;
};

/// Call it after freeing the many small objects that a message of that size was decoded into.
inline void give_memory_back([[maybe_unused]] std::size_t message_bytes) {
#ifdef __GLIBC__
  if (message_bytes >= large_message_bytes)
    malloc_trim(0);
#endif
}

} // namespace rapid::detail
