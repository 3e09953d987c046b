#include "command/http/http_address.hpp"

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace rapid::command {

http_address parse_http_address(const std::string& text) {
  auto rest = text.substr(text.starts_with("http://") ? 7 : 0);
  if (rest.ends_with('/'))
    rest.pop_back();
  http_address result{rest};
  auto valid = true;
  if (auto colon = rest.rfind(':');
      colon != std::string::npos && (colon == rest.find(':') || rest[colon - 1] == ']')) {
    result.host.resize(colon);
    auto [stop, error] = std::from_chars(&rest[colon + 1], rest.data() + rest.size(), result.port);
    valid = error == std::errc{} && *stop == '\0';
  }
  if (result.host.starts_with('[') && result.host.ends_with(']'))
    result.host = result.host.substr(1, result.host.size() - 2);
  auto fits = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view{".-_:%"}.find(static_cast<char>(c)) < 5;
  };
  if (!valid || result.host.find_first_not_of("0123456789") == std::string::npos
      || !std::ranges::all_of(result.host, fits))
    throw std::invalid_argument("'" + text + "' is not HOST[:PORT], such as 127.0.0.1:7380");
  return result;
}

std::string to_string(const http_address& where) {
  auto is_v6 = where.host.find(':') != std::string::npos;
  return (is_v6 ? "[" + where.host + "]" : where.host) + ":" + std::to_string(where.port);
}

} // namespace rapid::command
