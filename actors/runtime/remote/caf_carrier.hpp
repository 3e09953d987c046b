#pragma once

#include "actors/runtime/link_carrier.hpp"
#include "rapid/patterns.hpp"

namespace rapid::detail {

/// The patterns' links on CAF's I/O module, with TLS if the system has loaded that. Gives an error
/// if it has no I/O module, or TLS that could never work.
caf::expected<std::shared_ptr<link_carrier>> make_caf_carrier(const membership& member,
                                                              const patterns::options& given);

} // namespace rapid::detail
