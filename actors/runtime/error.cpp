#include "rapid/error.hpp"

#include "actors/runtime/caf_config.hpp"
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

bool detail::add_error_texts(caf::actor_system_config& config) {
  if (config.error_renderers.contains(caf::atom("rapid")))
    return false;
  config.add_error_category(caf::atom("rapid"), [](std::uint8_t code, caf::atom_value category,
                                                   const caf::message& text) {
    return text.match_elements<std::string>() ? describe({code, category, text})
                                              : "rapid error " + std::to_string(code);
  });
  return true;
}

} // namespace rapid
