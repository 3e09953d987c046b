#pragma once

#include <memory>
#include <string>

#include <caf/expected.hpp>

#include "rapid/error.hpp"
#include "rapid/store.hpp"

/// A store for the processes of one machine. Link `rapid::sqlite`.
namespace rapid::sqlite {

/// Opens that database, and makes it and its two tables if they are missing. It must be on a local
/// disk. It may block for some seconds, so do not call it from an actor.
caf::expected<std::shared_ptr<patterns::store>> open(const std::string& path);

} // namespace rapid::sqlite
