#include "rapid/error.hpp"

#include <caf/actor_system_config.hpp>
#include <caf/make_message.hpp>

namespace rapid {

caf::error make_error(errc code, std::string text) {
  return {static_cast<std::uint8_t>(code), caf::atom("rapid"), caf::make_message(std::move(text))};
}

std::string describe(const caf::error& error) {
  if (error && error.category() == caf::atom("rapid")
      && error.context().match_elements<std::string>())
    return error.context().get_as<std::string>(0);
  return caf::actor_system_config::render(error);
}

} // namespace rapid
