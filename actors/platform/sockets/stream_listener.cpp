#include "actors/platform/sockets/stream_listener.hpp"

#include <boost/asio/ip/v6_only.hpp>
#include <boost/asio/read.hpp>
#include <boost/endian/conversion.hpp>
#include <fcntl.h>

#include "actors/platform/heap.hpp"

namespace rapid::detail {

using asio::ip::tcp;
using boost::system::error_code;

struct stream_listener::connection {
  explicit connection(tcp::socket accepted)
      : socket(std::move(accepted)), deadline(socket.get_executor()) {
    error_code ignored;
    source = address_of(*socket.remote_endpoint(ignored).data()).value_or(address{});
  }

  tcp::socket socket;
  asio::steady_timer deadline;
  address source;
  std::array<unsigned char, 4> prefix{};
  std::size_t length = 0;
  std::vector<char, unmapping_allocator<char>> body;
  std::size_t counted = 0; // Its share of `buffered_`.
};

stream_listener::stream_listener(asio::io_context& io, const address& bind, counters& count)
    : acceptor_(io, endpoint_of<tcp::endpoint>(bind).protocol()), pause_(io), count_(count) {
  fcntl(acceptor_.native_handle(), F_SETFD, FD_CLOEXEC);
  acceptor_.set_option(tcp::acceptor::reuse_address{true});
  if (bind.is_v6())
    acceptor_.set_option(asio::ip::v6_only{false});
  acceptor_.bind(endpoint_of<tcp::endpoint>(bind));
  acceptor_.listen();
}

void stream_listener::start(transport::listener& to, lifelines& idle) {
  lifelines_ = &idle;
  listener_ = &to;
  accept();
}

void stream_listener::accept() {
  acceptor_.async_accept([this](error_code error, tcp::socket socket) {
    if (error == asio::error::operation_aborted)
      return;
    if (!connections_.empty() && (error || connections_.size() >= room_))
      drop(connection_ptr{connections_.front()}, counter::dropped_connections_full);
    if (error) { // Out of descriptors, most likely. Trying again at once would spin.
      pause_.expires_after(std::chrono::milliseconds{20});
      pause_.async_wait([this](error_code) { accept(); });
      return;
    }
    fcntl(socket.native_handle(), F_SETFD, FD_CLOEXEC);
    read_length(connections_.emplace_back(std::make_shared<connection>(std::move(socket))));
    accept();
  });
}

void stream_listener::read_length(const connection_ptr& link) {
  set_deadline(link, 0);
  asio::async_read(
      link->socket, asio::buffer(link->prefix), [this, link](error_code error, std::size_t got) {
        if (error || !link->socket.is_open())
          return drop(link, got > 0 ? std::optional{counter::dropped_malformed} : std::nullopt);
        if (link->prefix == lifelines::greeting) {
          link->deadline.cancel();
          connections_.remove(link);
          return lifelines_->adopt(std::move(link->socket));
        }
        link->length = boost::endian::load_big_u32(link->prefix.data());
        if (link->length == 0)
          return drop(link, counter::dropped_malformed);
        if (link->length > wire::max_message_bytes)
          return drop(link, counter::dropped_oversized);
        set_deadline(link, link->length);
        read_body(link);
      });
}

/// The buffer grows with what has arrived, not with what was announced.
void stream_listener::read_body(const connection_ptr& link) {
  auto have = link->body.size();
  auto more = std::min(link->length - have, std::max<std::size_t>(have, 4096));
  while (buffered_ + more > max_buffered_bytes) {
    auto largest = *std::ranges::max_element(connections_, {}, &connection::counted);
    drop(largest, counter::dropped_stream_buffers_full);
    if (largest == link)
      return;
  }
  buffered_ += more;
  link->counted += more;
  link->body.resize(have + more);
  asio::async_read(
      link->socket, asio::buffer(link->body) + have, [this, link](error_code error, std::size_t) {
        if (error || !link->socket.is_open())
          return drop(link, counter::dropped_malformed);
        if (link->body.size() < link->length)
          return read_body(link);
        auto receipt = listener_->on_packet({link->body.data(), link->body.size()},
                                            wire::channel::stream, link->source);
        if (receipt != stream_receipt::none)
          ::send(link->socket.native_handle(), &receipt, 1, MSG_DONTWAIT | MSG_NOSIGNAL);
        link->body = decltype(link->body){};
        give_memory_back(link->length);
        release_body(*link);
        read_length(link);
      });
}

void stream_listener::set_deadline(const connection_ptr& link, std::size_t bytes) {
  link->deadline.expires_after(stream_timeout(bytes));
  link->deadline.async_wait([this, link](error_code error) {
    if (!error && link->deadline.expiry() <= asio::steady_timer::clock_type::now())
      drop(link, counter::dropped_stream_timeout);
  });
}

void stream_listener::release_body(connection& link) {
  buffered_ -= std::exchange(link.counted, 0);
}

void stream_listener::drop(const connection_ptr& link, std::optional<counter> cause) {
  if (!link->socket.is_open())
    return;
  if (cause)
    count_.add(*cause);
  error_code ignored;
  link->socket.close(ignored);
  link->deadline.cancel();
  release_body(*link);
  connections_.remove(link);
}

void stream_listener::close() {
  error_code ignored;
  acceptor_.close(ignored);
  while (!connections_.empty())
    drop(connection_ptr{connections_.front()}, std::nullopt);
}

} // namespace rapid::detail
