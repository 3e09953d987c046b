#include "actors/runtime/remote/tls_check.hpp"

#include <system_error>
#include <unistd.h>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/openssl/manager.hpp>
#include <caf/openssl/session.hpp>

#include "actors/runtime/caf_config.hpp"
#include "rapid/error.hpp"

namespace rapid::detail {

namespace {

/// The certificate, the key, the file of authorities and their folder, each with its option.
std::array<std::pair<std::string, std::string>, 4>
tls_files(const caf::actor_system_config& config) {
#if CAF_MAJOR_VERSION >= 1
  auto entry = [&](const std::string& name) {
    return std::pair{"caf.openssl." + name, caf::get_or(config, "caf.openssl." + name, "")};
  };
  return {entry("certificate"), entry("key"), entry("cafile"), entry("capath")};
#else
  return {{{"openssl.certificate", config.openssl_certificate},
           {"openssl.key", config.openssl_key},
           {"openssl.cafile", config.openssl_cafile},
           {"openssl.capath", config.openssl_capath}}};
#endif
}

} // namespace

caf::error check_tls(caf::actor_system& system) {
  if (!system.has_openssl_manager() || !system.openssl_manager().authentication_enabled())
    return caf::none;
  auto given = tls_files(system.config());
  std::string files;
  for (const auto& [option, path] : given) {
    if (path.empty())
      continue;
    if (access(path.c_str(), R_OK) != 0)
      return make_error(errc::invalid_option, std::string{"invalid "}
                                                  .append(option)
                                                  .append(": cannot read ")
                                                  .append(path)
                                                  .append(": ")
                                                  .append(std::generic_category().message(errno)));
    files += (files.empty() ? "" : ", ") + std::string{option}.append(" is ").append(path);
  }
  if (given[2].second.empty() && given[3].second.empty())
    return make_error(errc::invalid_option,
                      "invalid TLS options: with no " + given[2].first + " or " + given[3].first
                          + ", no peer is trusted and every handshake fails; give one");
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
