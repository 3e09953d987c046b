#pragma once

// Installed only because the templates of patterns.hpp need it. It is not for use, and may change.

#include <memory>
#include <typeinfo>

#include "rapid/caf.hpp"

namespace rapid::detail {

/// What the library can do with a type of state that it does not know.
struct state_type {
  const std::type_info* id;
  std::shared_ptr<void> (*make)();
  caf::error (*write)(state_writer&, void*);
  caf::error (*read)(state_reader&, void*);
};

template <class State>
inline constexpr state_type state_type_of{
    &typeid(State), []() -> std::shared_ptr<void> { return std::make_shared<State>(); },
    [](state_writer& sink, void* x) { return inspect_whole(sink, *static_cast<State*>(x)); },
    [](state_reader& source, void* x) { return inspect_whole(source, *static_cast<State*>(x)); }};

} // namespace rapid::detail
