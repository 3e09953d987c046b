#pragma once

#include <caf/error.hpp>
#include <caf/fwd.hpp>

namespace rapid::detail {

/// Why the system's TLS could never work, if so. CAF reads the files only for a connection, and
/// throws there on a thread that does not catch.
caf::error check_tls(caf::actor_system& system);

} // namespace rapid::detail
