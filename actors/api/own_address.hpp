#pragma once

#include "actors/api/option_table.hpp"
#include "rapid/address.hpp"

namespace rapid::detail {

/// The option may be right, and the host not ready: a name does not resolve yet, say.
struct option_not_ready : option_error {
  using option_error::option_error;
};

/// Where to listen. Looks a name up, which may block.
/// @throws option_error
address address_to_bind(const options& given);

/// What others should dial, given the address that was bound. For a wildcard, that is the address
/// by which this host reaches its seeds. Looks names up, which may block.
/// @throws option_error
address address_to_advertise(const options& given, const address& bound);

} // namespace rapid::detail
