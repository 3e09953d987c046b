#include "http/guard.hpp"

#include <arpa/inet.h>

#include <sodium.h>

#include "http/http_address.hpp"

namespace rapid::web {
namespace {

/// A page that has had its own name pointed at us still sends that name. An IP address or
/// `localhost` can be nobody's to point.
bool is_rebindable(const std::string& host_header) {
  try {
    auto host = parse_http_address(host_header).host;
    in6_addr ignored{};
    return host != "localhost" && inet_pton(AF_INET, host.c_str(), &ignored) != 1
           && inet_pton(AF_INET6, host.c_str(), &ignored) != 1;
  } catch (const std::invalid_argument&) {
    return !host_header.empty(); // A browser always sends one.
  }
}

bool is_from_another_origin(const http_request& request) {
  auto origin = request.header("origin");
  auto site = request.header("sec-fetch-site");
  auto host = request.header("host");
  return (!origin.empty() && origin != "http://" + host && origin != "https://" + host)
         || (!site.empty() && site != "same-origin" && site != "none");
}

bool shows_token(const http_request& request, const std::string& token) {
  auto shown = request.header("authorization");
  return !token.empty() && shown.size() == token.size() + 7
         && strncasecmp(shown.c_str(), "Bearer ", 7) == 0
         && sodium_memcmp(&shown[7], token.data(), token.size()) == 0;
}

} // namespace

std::optional<http_response> refusal_of(const http_request& request, audience allowed,
                                        const std::string& token) {
  auto rebindable = is_rebindable(request.header("host"));
  if (token.empty() && rebindable)
    return http_error(403, "with no token, ask this agent by its IP address or as localhost");
  if (allowed == audience::anybody)
    return std::nullopt;
  if (is_from_another_origin(request))
    return http_error(403, "pages of other origins may not use this API");
  if (token.empty() || shows_token(request, token) || (allowed == audience::probes && !rebindable))
    return std::nullopt;
  auto answer = http_error(401, request.header("authorization").empty()
                                    ? "the agent needs its token: send Authorization: Bearer "
                                      "TOKEN, or give --http-token-file"
                                    : "the token is wrong; the agent has the one that its "
                                      "--http-token-file held when it started");
  answer.headers["WWW-Authenticate"] = "Bearer";
  return answer;
}

} // namespace rapid::web
