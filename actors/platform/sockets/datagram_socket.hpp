#pragma once

#include <mutex>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/udp.hpp>

#include "actors/platform/counters.hpp"
#include "actors/platform/sockets/endpoints.hpp"
#include "actors/platform/transport.hpp"

namespace rapid::detail {

/// The UDP half of the socket transport, which also reports refused ports.
class datagram_socket {
public:
  /// @throws boost::system::system_error
  datagram_socket(asio::io_context& io, const address& bind, counters& count);

  void start(transport::listener& to);

  /// From any thread. It sends at once, without waking the transport's thread.
  void send(const address& to, const std::string& bytes);

  /// @pre the transport's thread has ended
  void close();

private:
  void receive();
  void read_refusals();
  bool send_by_spare(const asio::ip::udp::endpoint& target, const std::string& bytes);

  asio::ip::udp::socket socket_;
  counters& count_;
  bool v6_;
  transport::listener* listener_ = nullptr;
  std::array<char, wire::max_datagram_bytes + 1> buffer_{};
  asio::ip::udp::endpoint source_;
  std::mutex mutex_;
  int descriptor_ = -1; // For senders. -1 once closed.
  asio::ip::udp::endpoint spare_bind_;
  asio::ip::udp::socket spare_;
  instant next_spare_{};
};

} // namespace rapid::detail
