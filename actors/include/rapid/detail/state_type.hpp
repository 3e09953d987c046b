#pragma once

// Installed only because the templates of patterns.hpp need it. It is not for use, and may change.

#include <memory>
#include <typeinfo>

#include <caf/deserializer.hpp>
#include <caf/serializer.hpp>

namespace rapid::detail {

/// What the library can do with a type of state that it does not know.
struct state_type {
  const std::type_info* id;
  std::shared_ptr<void> (*make)();
  caf::error (*write)(caf::serializer&, void*);
  caf::error (*read)(caf::deserializer&, void*);
};

template <class State>
inline constexpr state_type state_type_of{
    &typeid(State), []() -> std::shared_ptr<void> { return std::make_shared<State>(); },
    [](caf::serializer& sink, void* x) -> caf::error { return sink(*static_cast<State*>(x)); },
    [](caf::deserializer& source, void* x) -> caf::error {
      return source(*static_cast<State*>(x));
    }};

} // namespace rapid::detail
