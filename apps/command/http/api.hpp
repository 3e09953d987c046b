#pragma once

#include "command/agent/handler_runner.hpp"
#include "command/agent/tag_keeper.hpp"
#include "command/settings.hpp"

namespace rapid::command {

struct api_backend {
  membership node;
  tag_keeper tags;
  const handler_counts* handlers;
  bool is_server;
};

/// The routes that docs/openapi.yaml describes.
class api {
public:
  /// Binds the address.
  /// @throws std::invalid_argument if it is beyond loopback with no token
  /// @throws std::runtime_error if it cannot be bound
  explicit api(const settings& given);
  ~api();

  std::string url() const;

  void start(api_backend backend);

  /// Must come before the actor system ends.
  void stop();

  // From any thread.
  void publish(const view_change& change);
  void publish(const status& latest, const std::optional<std::string>& event);

private:
  class routes;
  std::unique_ptr<routes> routes_;
};

} // namespace rapid::command
