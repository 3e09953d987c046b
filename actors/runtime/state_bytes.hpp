#pragma once

#include <stdexcept>

#include <caf/binary_deserializer.hpp>

#include "rapid/detail/state_type.hpp"
#include "rapid/error.hpp"

#if CAF_MAJOR_VERSION < 1
#include <caf/serializer_impl.hpp>
#endif

namespace rapid::detail {

/// Fills `bytes` with what `write` gives a serializer, and returns its error.
template <class Write>
caf::error write_bytes(caf::actor_system& system, std::string& bytes, Write write) {
#if CAF_MAJOR_VERSION >= 1
  caf::byte_buffer buffer;
  buffer.reserve(64);
  caf::binary_serializer sink{system, buffer};
  auto error = write(sink);
  bytes.assign(reinterpret_cast<const char*>(buffer.data()), buffer.size());
  return error;
#else
  bytes.reserve(64);
  caf::serializer_impl<std::string> sink{system, bytes};
  return write(sink);
#endif
}

/// An application's state in CAF's binary format. Throws if CAF refuses.
inline std::string write_state(caf::actor_system& system, const state_type& type, void* state) {
  std::string bytes;
  if (auto error =
          write_bytes(system, bytes, [&](state_writer& sink) { return type.write(sink, state); }))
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
