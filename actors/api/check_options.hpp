#pragma once

#include "consensus/protocol/settings.hpp"
#include "rapid/options.hpp"

namespace rapid::detail {

/// Checks and parses all options but the two addresses.
/// @throws std::invalid_argument with the option, its value, the cause and the remedy.
settings check_options(const options& given);

/// Likewise, for a server of an ensemble.
/// @throws std::invalid_argument
settings check_server_options(const options& given);

/// Where to listen. Looks a name up, which may block.
/// @throws std::invalid_argument
address address_to_bind(const options& given);

/// What others should dial, given the address that was bound. Looks a name up, which may block.
/// @throws std::invalid_argument
address address_to_advertise(const options& given, const address& bound);

} // namespace rapid::detail
