#pragma once

#include <boost/asio/ip/tcp.hpp>
#include <fcntl.h>

#include "actors/platform/sockets/endpoints.hpp"
#include "topology/address_text.hpp"

namespace rapid::detail {

/// Prepares a connection to `to`. Streams leave from the bound address, as datagrams do, so one
/// firewall rule covers both.
inline bool open_outgoing(asio::ip::tcp::socket& socket, const address& bind, const address& to) {
  using asio::ip::tcp;
  boost::system::error_code error;
  if (socket.open(endpoint_of<tcp::endpoint>(to).protocol(), error))
    return false;
  fcntl(socket.native_handle(), F_SETFD, FD_CLOEXEC);
  socket.set_option(tcp::no_delay{true}, error);
  if (is_wildcard(bind) || bind.is_v6() != to.is_v6())
    return true;
  const int on = 1;
  setsockopt(socket.native_handle(), IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT, &on, sizeof on);
  return !socket.bind(endpoint_of<tcp::endpoint>({bind.ip(), 0}), error);
}

} // namespace rapid::detail
