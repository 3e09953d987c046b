#include "rapid/error.hpp"

#include "actors/runtime/caf_config.hpp"
#include "actors/runtime/failures.hpp"
#include "rapid/detail/instance_recipe.hpp"

namespace rapid {

#if CAF_MAJOR_VERSION >= 1
caf::error make_error(errc code, std::string text) {
  detail::register_types();
  return {code, std::move(text)};
}

std::string describe(const caf::error& error) {
  if (error
      && error.category() == caf::type_id_v<errc> && error.context().match_elements<std::string>())
    return error.context().get_as<std::string>(0);
  return to_string(error);
}

void detail::add_error_texts(caf::actor_system_config&) {
  register_types();
}

std::string detail::render(caf::actor_system&, const caf::error& error) {
  return describe(error);
}
#else
caf::error make_error(errc code, std::string text) {
  return {static_cast<std::uint8_t>(code), caf::atom("rapid"), caf::make_message(std::move(text))};
}

std::string describe(const caf::error& error) {
  if (error && error.category() == caf::atom("rapid")
      && error.context().match_elements<std::string>())
    return error.context().get_as<std::string>(0);
  return caf::actor_system_config::render(error);
}

void detail::add_error_texts(caf::actor_system_config& config) {
  config.add_error_category(caf::atom("rapid"), [](std::uint8_t code, caf::atom_value category,
                                                   const caf::message& text) {
    return text.match_elements<std::string>() ? describe({code, category, text})
                                              : "rapid error " + std::to_string(code);
  });
}

std::string detail::render(caf::actor_system& system, const caf::error& error) {
  return system.render(error);
}
#endif

std::string detail::text_of_exception(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const std::exception& problem) {
    return problem.what();
  } catch (...) {
    return "an exception of unknown type";
  }
}

caf::error detail::error_of_exception(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const error_thrown& own) {
    return own.error;
  } catch (...) {
    return caf::make_error(caf::sec::runtime_error, text_of_exception(thrown));
  }
}

std::string detail::cause_in(caf::actor_system& system, const caf::error& error) {
  return error && error.context().match_elements<std::string>()
             ? error.context().get_as<std::string>(0)
             : render(system, error);
}

} // namespace rapid
