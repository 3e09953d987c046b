#pragma once

#include "http/handler_counts.hpp"
#include "http/http_address.hpp"
#include "http/log_feed.hpp"
#include "http/tag_keeper.hpp"

namespace rapid::web {

struct api_backend {
  membership node;
  tag_keeper tags;
  /// Null in an application.
  const handler_counts* handlers = nullptr;
};

/// The routes that docs/openapi.yaml describes.
class api {
public:
  /// Binds the address.
  /// @throws std::invalid_argument with `token_remedy`, if it is beyond loopback with no token.
  /// With an empty remedy, that is allowed.
  /// @throws std::runtime_error if it cannot be bound
  api(const http_address& bind, std::string token, const std::string& token_remedy);
  ~api();

  std::string url() const;
  http_address bound() const;
  bool is_loopback() const;

  void start(api_backend backend);

  /// Must come before the actor system ends.
  void stop();

  // From any thread.
  void publish(const view_change& change);
  void publish(const status& latest, const std::optional<std::string>& event);
  void publish(const user_event& event);
  void publish(log_line line);

private:
  class routes;
  std::shared_ptr<routes> routes_; // Also with the requests that are under way.
};

} // namespace rapid::web
