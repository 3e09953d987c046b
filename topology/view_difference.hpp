#pragma once

#include "rapid/view.hpp"
#include "topology/change.hpp"

namespace rapid::detail {

/// How `after` differs from `before`. `change` is the change between them, or null if they are not
/// parent and child.
view_change difference(const view& before, const view& after, const change* change = nullptr);

} // namespace rapid::detail
