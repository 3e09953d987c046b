#include "actors/runtime/packing.hpp"

#include <boost/core/demangle.hpp>
#include <caf/actor_system.hpp>
#include <caf/binary_deserializer.hpp>
#include <caf/proxy_registry.hpp>

#include "actors/runtime/state_bytes.hpp"

#if CAF_MAJOR_VERSION < 1
#include <caf/scoped_execution_unit.hpp>
#endif

namespace rapid::detail {

namespace {

/// `inspect` is the application's, and may throw.
template <class Step>
caf::error try_packing(Step step, const std::string& where) {
  caf::error error;
  try {
    error = step();
  } catch (const std::exception& problem) {
    return make_error(errc::wrong_type,
                      "the message cannot be serialized " + where + ": " + problem.what());
  }
  if (!error)
    return error;
  if (CAF_MAJOR_VERSION >= 1 && error == caf::sec::unknown_type)
    return make_error(errc::wrong_type, "a type in the message is not registered " + where
                                            + "; give all members the same type id blocks");
  if (error != caf::sec::unknown_type || !error.context().match_elements<std::string>())
    return make_error(errc::wrong_type,
                      "the message cannot be serialized " + where + ": " + describe(error));
  return make_error(
      errc::wrong_type,
      "the type " + boost::core::demangle(error.context().get_as<std::string>(0).c_str())
          + " is not registered " + where + "; call add_message_type on its actor_system_config");
}

} // namespace

caf::expected<std::string> pack_message(caf::actor_system& system, const caf::message& content) {
  static const std::string where = "where it is sent";
  std::string bytes;
#if CAF_MAJOR_VERSION >= 1
  auto save = [&](state_writer& sink) { return inspect_whole(sink, content); };
#else
  auto save = [&](state_writer& sink) { return content.save(sink); };
#endif
  if (auto error = try_packing([&] { return write_bytes(system, bytes, save); }, where))
    return error;
  return bytes;
}

caf::expected<caf::message> unpack_message(caf::actor_system& system, const std::string& bytes,
                                           caf::proxy_registry* proxies) {
  static const std::string where = "where it arrives";
  caf::message content;
#if CAF_MAJOR_VERSION >= 1
  auto* const outer = caf::proxy_registry::current();
  caf::proxy_registry::current(proxies);
  caf::binary_deserializer source{system, bytes.data(), bytes.size()};
  auto error = try_packing([&] { return inspect_whole(source, content); }, where);
  caf::proxy_registry::current(outer);
#else
  caf::scoped_execution_unit unit{&system};
  unit.proxy_registry_ptr(proxies);
  caf::binary_deserializer source{&unit, bytes.data(), bytes.size()};
  auto error = try_packing([&] { return content.load(source); }, where);
#endif
  if (error)
    return error;
  return content;
}

} // namespace rapid::detail
