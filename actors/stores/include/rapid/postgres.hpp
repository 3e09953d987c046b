#pragma once

#include <memory>
#include <string>

#include <caf/expected.hpp>

#include "rapid/error.hpp"
#include "rapid/store.hpp"

/// A store for a cluster of machines. Link `rapid::postgres`.
namespace rapid::postgres {

/// Connects as libpq does, by a URI or by `keyword=value` pairs, and makes the two tables if they
/// are missing. A server that refuses is an error. One that is down is not, since the store
/// connects again whenever it must. It may block for some seconds, so do not call it from an actor.
caf::expected<std::shared_ptr<patterns::store>> open(const std::string& connection);

} // namespace rapid::postgres
