#pragma once

#include <list>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>

#include "actors/platform/counters.hpp"
#include "actors/platform/descriptors.hpp"
#include "actors/platform/sockets/endpoints.hpp"
#include "actors/platform/sockets/lifelines.hpp"

namespace rapid::detail {

/// How long a message of that size may take on a stream, at either end.
inline std::chrono::milliseconds stream_timeout(std::size_t bytes) {
  return std::chrono::milliseconds{5000 + bytes / 256};
}

/// Takes TCP connections, and reads length-prefixed packets from them. Strangers can connect, so
/// everything is bounded, and room is made for a new connection at the cost of the oldest.
class stream_listener {
public:
  static constexpr std::size_t max_connections = 256;
  static constexpr std::size_t max_buffered_bytes = std::size_t{64} << 20U;

  /// @throws boost::system::system_error
  stream_listener(asio::io_context& io, const address& bind, counters& count);

  std::uint16_t port() const { return acceptor_.local_endpoint().port(); }
  /// Connections that turn out to be lifelines go to `idle`.
  void start(transport::listener& to, lifelines& idle);

  /// @pre the transport's thread has ended
  void close();

private:
  struct connection;
  using connection_ptr = std::shared_ptr<connection>;

  void accept();
  void read_length(const connection_ptr& link);
  void read_body(const connection_ptr& link);
  void set_deadline(const connection_ptr& link, std::size_t bytes);
  void release_body(connection& link);
  void drop(const connection_ptr& link, std::optional<counter> cause);

  asio::ip::tcp::acceptor acceptor_;
  asio::steady_timer pause_;
  counters& count_;
  transport::listener* listener_ = nullptr;
  lifelines* lifelines_ = nullptr;
  std::list<connection_ptr> connections_;
  std::size_t room_ = descriptor_share(max_connections);
  std::size_t buffered_ = 0;
};

} // namespace rapid::detail
