#pragma once

#include "actors/patterns/links/link_pool.hpp"

namespace rapid::detail {

/// Answers `report_patterns`, for which it asks the hosts what they run. It is the callee of
/// `census_entry`.
caf::actor spawn_reporter(const link_pool_ptr& links);

} // namespace rapid::detail
