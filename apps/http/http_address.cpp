#include "http/http_address.hpp"

#include <algorithm>
#include <stdexcept>

namespace rapid::web {

http_address parse_http_address(const std::string& text) {
  auto rest = text.substr(text.starts_with("http://") ? 7 : 0);
  if (rest.ends_with('/'))
    rest.pop_back();
  auto fits = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view{".-_:%"}.find(static_cast<char>(c)) < 5;
  };
  try {
    auto result = detail::split_host_and_port(rest, default_http_address.port);
    if (result.host.find_first_not_of("0123456789") != std::string::npos
        && std::ranges::all_of(result.host, fits))
      return result;
  } catch (const std::invalid_argument&) {
    // Its remedy names the protocol's port, so the one below takes its place.
  }
  throw std::invalid_argument("'" + text + "' is not HOST[:PORT], such as 127.0.0.1:7380");
}

} // namespace rapid::web
