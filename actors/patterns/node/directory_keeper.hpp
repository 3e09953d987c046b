#pragma once

#include "actors/patterns/links/link_pool.hpp"

namespace rapid::detail {

/// Keeps the `directory` and the tag that says what this member hosts. It ends with the member, and
/// all other actors of the patterns end with it.
caf::actor spawn_directory_keeper(const membership& member, const link_pool_ptr& links);

} // namespace rapid::detail
