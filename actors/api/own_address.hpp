#pragma once

#include "rapid/address.hpp"
#include "rapid/options.hpp"

namespace rapid::detail {

/// Where to listen. Looks a name up, which may block.
/// @throws option_error
address address_to_bind(const options& given);

/// What others should dial, given the address that was bound. Looks a name up, which may block.
/// @throws option_error
address address_to_advertise(const options& given, const address& bound);

} // namespace rapid::detail
