#include "actors/platform/sockets/datagram_socket.hpp"

#include <boost/asio/ip/v6_only.hpp>
#include <boost/asio/post.hpp>
#include <fcntl.h>
#include <linux/errqueue.h>

namespace rapid::detail {

using asio::ip::udp;

datagram_socket::datagram_socket(asio::io_context& io, const address& bind, counters& count)
    : socket_(io, endpoint_of<udp::endpoint>(bind).protocol()), count_(count), v6_(bind.is_v6()),
      descriptor_(socket_.native_handle()), spare_bind_(endpoint_of<udp::endpoint>({bind.ip(), 0})),
      spare_(io) {
  const int on = 1;
  fcntl(descriptor_, F_SETFD, FD_CLOEXEC);
  setsockopt(descriptor_, IPPROTO_IP, IP_RECVERR, &on, sizeof on);
  if (v6_) {
    setsockopt(descriptor_, IPPROTO_IPV6, IPV6_RECVERR, &on, sizeof on);
    socket_.set_option(asio::ip::v6_only{false});
  }
  // Room for a burst. Without privilege, the kernel grants at most net.core.rmem_max.
  const int room = 4 << 20;
  if (setsockopt(descriptor_, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof room) != 0)
    socket_.set_option(udp::socket::receive_buffer_size{room});
  socket_.bind(endpoint_of<udp::endpoint>(bind));
}

void datagram_socket::start(transport::listener& to) {
  listener_ = &to;
  receive();
}

void datagram_socket::receive() {
  socket_.async_receive_from(
      asio::buffer(buffer_), source_, [this](boost::system::error_code error, std::size_t size) {
        if (error == asio::error::operation_aborted)
          return;
        if (error)
          read_refusals();
        else if (size > wire::max_datagram_bytes)
          count_.add(counter::dropped_oversized);
        else
          listener_->on_packet({buffer_.data(), size}, wire::channel::datagram,
                               address_of(*source_.data()).value_or(address{}));
        receive();
      });
}

void datagram_socket::read_refusals() {
  for (;;) {
    sockaddr_in6 destination{};
    alignas(cmsghdr) std::array<char, 256> control{};
    msghdr message{};
    message.msg_name = &destination;
    message.msg_namelen = sizeof destination;
    message.msg_control = control.data();
    message.msg_controllen = control.size();
    if (recvmsg(socket_.native_handle(), &message, MSG_ERRQUEUE | MSG_DONTWAIT) < 0)
      return;
    for (auto* part = CMSG_FIRSTHDR(&message); part != nullptr;
         part = CMSG_NXTHDR(&message, part)) {
      if (part->cmsg_type != (part->cmsg_level == IPPROTO_IP ? IP_RECVERR : IPV6_RECVERR))
        continue;
      sock_extended_err report{};
      std::memcpy(&report, CMSG_DATA(part), sizeof report);
      auto by = address_of(reinterpret_cast<const sockaddr&>(destination));
      if (report.ee_errno == ECONNREFUSED && by)
        listener_->on_refusal(*by);
    }
  }
}

void datagram_socket::send(const address& to, const std::string& bytes) {
  auto target = endpoint_of<udp::endpoint>(to, v6_);
  const std::lock_guard lock{mutex_};
  if (descriptor_ < 0)
    return;
  // A send may fail with the pending error of an earlier datagram to another peer. That clears the
  // error, so it is tried again.
  for (int tries = 0; tries < 4; ++tries) {
    if (sendto(descriptor_, bytes.data(), bytes.size(), MSG_DONTWAIT, target.data(),
               static_cast<socklen_t>(target.size()))
        >= 0)
      return;
    auto cause = errno;
    if (cause == EAGAIN && send_by_spare(target, bytes))
      return;
    if (cause == EAGAIN || cause == EPERM)
      break;
    if (tries == 0)
      asio::post(socket_.get_executor(), [this] { read_refusals(); });
  }
  count_.add(counter::dropped_send_failed);
}

/// A datagram for a host that has vanished waits for ARP for seconds, and counts against its
/// socket's buffer meanwhile. A few hundred would silence this member. Peers answer to the
/// advertised address, so any other socket will do. One that is full too is replaced, but not so
/// often that a slow link would no longer hold us back.
bool datagram_socket::send_by_spare(const udp::endpoint& target, const std::string& bytes) {
  auto sends = [&] {
    return sendto(spare_.native_handle(), bytes.data(), bytes.size(), MSG_DONTWAIT, target.data(),
                  static_cast<socklen_t>(target.size()))
           >= 0;
  };
  if (spare_.is_open() && sends())
    return true;
  auto now = std::chrono::steady_clock::now();
  if (now < next_spare_)
    return false;
  next_spare_ = now + std::chrono::milliseconds{20};
  boost::system::error_code error;
  spare_.close(error);
  if (spare_.open(spare_bind_.protocol(), error))
    return false;
  fcntl(spare_.native_handle(), F_SETFD, FD_CLOEXEC);
  if (v6_)
    spare_.set_option(asio::ip::v6_only{false}, error);
  return !spare_.bind(spare_bind_, error) && sends();
}

void datagram_socket::close() {
  const std::lock_guard lock{mutex_};
  descriptor_ = -1;
  boost::system::error_code ignored;
  socket_.close(ignored);
  spare_.close(ignored);
}

} // namespace rapid::detail
