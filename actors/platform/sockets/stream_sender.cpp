#include "actors/platform/sockets/stream_sender.hpp"

#include <boost/asio/write.hpp>
#include <boost/endian/conversion.hpp>

#include "actors/platform/sockets/outgoing_socket.hpp"
#include "actors/platform/sockets/stream_listener.hpp"

namespace rapid::detail {

using asio::ip::tcp;
using boost::system::error_code;

namespace {

/// Even a small packet keeps a queue, and maybe a peer, alive.
std::size_t cost_of(const payload& bytes) {
  return bytes->size() + 1024;
}

} // namespace

struct stream_sender::peer {
  peer(asio::io_context& io, const address& to) : where(to), socket(io), deadline(io) {}

  address where;
  tcp::socket socket;
  asio::steady_timer deadline;
  std::deque<payload> queue;
  std::array<unsigned char, 4> prefix{};
};

void stream_sender::send(const address& to, const payload& bytes) {
  auto known = peers_.find(to);
  if (queued_bytes_ + cost_of(bytes) > max_queued_bytes
      || (known != peers_.end() && known->second->queue.size() == max_packets_for_a_peer))
    return count_.add(counter::dropped_send_queue_full);
  if (known == peers_.end())
    known = peers_.emplace(to, waiting_.emplace_back(std::make_shared<peer>(io_, to))).first;
  known->second->queue.push_back(bytes);
  queued_bytes_ += cost_of(bytes);
  connect_waiting();
}

void stream_sender::connect_waiting() {
  for (; !waiting_.empty() && connections_ < room_; waiting_.pop_front()) {
    auto link = waiting_.front();
    ++connections_;
    if (!open_outgoing(link->socket, bind_, link->where)) {
      asio::post(io_, [this, link] { finish(link); });
      continue;
    }
    set_deadline(link, 0);
    link->socket.async_connect(
        endpoint_of<tcp::endpoint>(link->where),
        [this, link](error_code error) { error ? finish(link) : write(link); });
  }
}

void stream_sender::write(const peer_ptr& link) {
  if (link->queue.empty())
    return finish(link);
  const auto& bytes = *link->queue.front();
  boost::endian::store_big_u32(link->prefix.data(), static_cast<std::uint32_t>(bytes.size()));
  set_deadline(link, bytes.size());
  const std::array<asio::const_buffer, 2> frame{asio::buffer(link->prefix), asio::buffer(bytes)};
  asio::async_write(link->socket, frame, [this, link](error_code error, std::size_t) {
    if (error)
      return finish(link);
    queued_bytes_ -= cost_of(link->queue.front());
    link->queue.pop_front();
    write(link);
  });
}

/// Closing the socket fails whatever is pending on it, and that calls `finish`.
void stream_sender::set_deadline(const peer_ptr& link, std::size_t bytes) {
  link->deadline.expires_after(stream_timeout(bytes));
  link->deadline.async_wait([link](error_code error) {
    if (!error && link->deadline.expiry() <= asio::steady_timer::clock_type::now())
      link->socket.close(error);
  });
}

void stream_sender::finish(const peer_ptr& link) {
  count_.add(counter::dropped_send_failed, link->queue.size());
  for (const auto& bytes : link->queue)
    queued_bytes_ -= cost_of(bytes);
  error_code ignored;
  link->socket.close(ignored);
  link->deadline.cancel();
  peers_.erase(link->where);
  --connections_;
  connect_waiting();
}

void stream_sender::close() {
  error_code ignored;
  for (auto& [where, link] : peers_)
    link->socket.close(ignored);
}

} // namespace rapid::detail
