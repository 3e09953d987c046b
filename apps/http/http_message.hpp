#pragma once

#include <map>
#include <memory>
#include <string>

namespace rapid::web {

/// Many clients may be sent the same large view.
using shared_text = std::shared_ptr<const std::string>;

inline shared_text share(std::string text) {
  return std::make_shared<const std::string>(std::move(text));
}

inline shared_text as_server_sent(const std::string& name, const std::string& line) {
  return share("event: " + name + "\ndata: " + line + "\n");
}

struct http_request {
  std::string method;
  std::string path;
  std::multimap<std::string, std::string> query;
  /// By names in lower case.
  std::map<std::string, std::string> headers;
  std::string body;

  std::string header(const std::string& name) const {
    auto found = headers.find(name);
    return found == headers.end() ? "" : found->second;
  }
};

struct http_response {
  unsigned status = 200;
  shared_text body;
  std::string type = "application/json";
  std::map<std::string, std::string> headers{};
};

/// `{"error": cause}`.
http_response http_error(unsigned status, const std::string& cause);

/// Takes the path and the query out of a request's target.
void read_target(std::string_view target, http_request& into);

} // namespace rapid::web
