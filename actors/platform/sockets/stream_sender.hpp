#pragma once

#include <deque>
#include <map>

#include <boost/asio/io_context.hpp>

#include "actors/platform/counters.hpp"
#include "actors/platform/descriptors.hpp"
#include "actors/platform/sockets/endpoints.hpp"
#include "actors/platform/transport.hpp"

namespace rapid::detail {

/// Sends length-prefixed packets over TCP: one connection a peer, for as long as there is something
/// to send to it. Runs on the transport's thread.
class stream_sender {
public:
  static constexpr std::size_t max_connections = 256;
  static constexpr std::size_t max_packets_for_a_peer = 32;
  static constexpr std::size_t max_queued_bytes = std::size_t{128} << 20U;

  stream_sender(asio::io_context& io, const address& bind, counters& count)
      : io_(io), bind_(bind), count_(count) {}

  void send(const address& to, const payload& bytes);

  /// @pre the transport's thread has ended
  void close();

private:
  struct peer;
  using peer_ptr = std::shared_ptr<peer>;

  void connect_waiting();
  void write(const peer_ptr& link);
  void set_deadline(const peer_ptr& link, std::size_t bytes);
  void finish(const peer_ptr& link);

  asio::io_context& io_;
  address bind_;
  counters& count_;
  std::map<address, peer_ptr> peers_;
  std::deque<peer_ptr> waiting_;
  std::size_t room_ = descriptor_share(max_connections);
  std::size_t connections_ = 0;
  std::size_t queued_bytes_ = 0;
};

} // namespace rapid::detail
