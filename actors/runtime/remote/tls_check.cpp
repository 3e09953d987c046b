#include "actors/runtime/remote/tls_check.hpp"

#include <system_error>
#include <unistd.h>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/openssl/manager.hpp>
#include <caf/openssl/session.hpp>

#include "rapid/error.hpp"

namespace rapid::detail {

caf::error check_tls(caf::actor_system& system) {
  if (!system.has_openssl_manager() || !system.openssl_manager().authentication_enabled())
    return caf::none;
  const auto& config = system.config();
  std::string files;
  for (const auto& [option, path] : {std::pair{"openssl.certificate", config.openssl_certificate},
                                     {"openssl.key", config.openssl_key},
                                     {"openssl.cafile", config.openssl_cafile},
                                     {"openssl.capath", config.openssl_capath}}) {
    if (path.empty())
      continue;
    if (access(path.c_str(), R_OK) != 0)
      return make_error(errc::invalid_option, std::string{"invalid "} + option + ": cannot read "
                                                  + path + ": "
                                                  + std::generic_category().message(errno));
    files += (files.empty() ? "" : ", ") + (option + (" is " + path));
  }
  if (config.openssl_cafile.empty() && config.openssl_capath.empty())
    return make_error(errc::invalid_option,
                      "invalid TLS options: with no openssl.cafile or openssl.capath, no peer is "
                      "trusted and every handshake fails; give one");
  try {
    if (caf::openssl::session{system}.init())
      return caf::none;
    return make_error(errc::cannot_start, "OpenSSL cannot make a session");
  } catch (const std::exception& problem) {
    return make_error(errc::invalid_option,
                      std::string{"invalid TLS files: "} + problem.what()
                          + "; each must be PEM, and the key must be the certificate's (" + files
                          + ")");
  }
}

} // namespace rapid::detail
