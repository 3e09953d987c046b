#pragma once

#include <exception>
#include <string>

#include <caf/error.hpp>

namespace rapid::detail {

/// Ends an instance with that very error.
struct error_thrown {
  caf::error error;
};

std::string text_of_exception(const std::exception_ptr& thrown);

/// The text of any error, with the application's own texts where CAF has those.
std::string render(caf::actor_system& system, const caf::error& error);

/// The text of any error, without CAF's decoration if it has one of its own.
std::string cause_in(caf::actor_system& system, const caf::error& error);

} // namespace rapid::detail
