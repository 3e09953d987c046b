#pragma once

#include <memory>

#include "actors/runtime/store_line.hpp"

namespace rapid::detail {

/// A line with a thread of its own, which also lets go of the store: closing one may block too.
std::unique_ptr<store_line> start_store_thread(std::shared_ptr<patterns::store> store);

} // namespace rapid::detail
