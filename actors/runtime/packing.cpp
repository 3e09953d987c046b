#include "actors/runtime/packing.hpp"

#include <boost/core/demangle.hpp>
#include <caf/actor_system.hpp>
#include <caf/binary_deserializer.hpp>
#include <caf/scoped_execution_unit.hpp>
#include <caf/serializer_impl.hpp>

#include "rapid/error.hpp"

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
  bytes.reserve(64);
  caf::serializer_impl<std::string> sink{system, bytes};
  if (auto error = try_packing([&] { return content.save(sink); }, where))
    return error;
  return bytes;
}

caf::expected<caf::message> unpack_message(caf::actor_system& system, const std::string& bytes,
                                           caf::proxy_registry* proxies) {
  static const std::string where = "where it arrives";
  caf::scoped_execution_unit unit{&system};
  unit.proxy_registry_ptr(proxies);
  caf::binary_deserializer source{&unit, bytes.data(), bytes.size()};
  caf::message content;
  if (auto error = try_packing([&] { return content.load(source); }, where))
    return error;
  return content;
}

} // namespace rapid::detail
