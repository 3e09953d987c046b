#pragma once

#include <chrono>
#include <functional>

#include "http/http_address.hpp"
#include "http/http_message.hpp"

namespace rapid::web {

/// HTTP on one thread that never waits for a client, so that slow ones starve nobody. A connection
/// carries one request. Calls about a client that is gone do nothing.
class http_server {
public:
  using client = std::uint64_t;
  using handler = std::function<void(client, const http_request&)>;

  /// With the protocol's, they fit in the usual 1,024 descriptors, and with fewer both bounds
  /// shrink. Beyond this, the oldest that is not held is closed.
  static constexpr std::size_t max_connections = 320;
  /// Of those, event streams and waits for a view.
  static constexpr std::size_t max_held = 256;
  static constexpr std::size_t max_header_bytes = 16384;
  static constexpr std::size_t max_body_bytes = 65536;
  /// What a stream may lag by, beyond its latest event.
  static constexpr std::size_t max_backlog_bytes = std::size_t{4} << 20U;
  /// For a whole request, and for a client to take any more of its answer.
  static constexpr std::chrono::seconds client_timeout{10};
  static constexpr std::chrono::seconds longest_hold{60};

  /// @throws std::runtime_error if the address cannot be bound
  explicit http_server(const http_address& bind);
  ~http_server();

  http_address bound() const;
  bool is_loopback() const;

  void start(handler on_request);

  /// Gives the answers under way a second, and ends the thread.
  void stop();

  /// From any thread. The calls below are for the server's own.
  void post(std::function<void()> work);

  void respond(client to, const http_response& answer);

  /// Lets a client wait for its answer, and calls `expired` after `longest_hold`. If too many are
  /// held, it is told so, and this returns false.
  bool hold(client who, std::function<void()> expired);

  /// Likewise, but begins an event stream.
  bool begin_stream(client who);

  void send(client to, const shared_text& event);

  bool is_open(client who) const;

  /// Connections that were closed or refused, by cause.
  const std::map<std::string, std::uint64_t>& drops() const;

private:
  class parts;
  std::unique_ptr<parts> parts_;
};

} // namespace rapid::web
