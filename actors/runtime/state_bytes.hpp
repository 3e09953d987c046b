#pragma once

#include <stdexcept>

#include <caf/binary_deserializer.hpp>
#include <caf/serializer_impl.hpp>

#include "rapid/detail/state_type.hpp"
#include "rapid/error.hpp"

namespace rapid::detail {

/// An application's state in CAF's binary format. Throws if CAF refuses.
inline std::string write_state(caf::actor_system& system, const state_type& type, void* state) {
  std::string bytes;
  caf::serializer_impl<std::string> sink{system, bytes};
  if (auto error = type.write(sink, state))
    throw std::runtime_error{"CAF cannot serialize it: " + describe(error)};
  return bytes;
}

/// Throws unless the bytes are exactly one such state.
inline std::shared_ptr<void> read_state(caf::actor_system& system, const state_type& type,
                                        const std::string& bytes) {
  auto state = type.make();
  caf::binary_deserializer source{system, bytes.data(), bytes.size()};
  if (type.read(source, state.get()) || source.remaining() > 0)
    throw std::runtime_error{"its bytes do not fit the type; if the type has changed, raise the "
                             "version and add a migration"};
  return state;
}

} // namespace rapid::detail
