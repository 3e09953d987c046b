#include "actors/platform/sockets/lifelines.hpp"

#include <netinet/tcp.h>

#include "actors/platform/sockets/outgoing_socket.hpp"

namespace rapid::detail {

using asio::ip::tcp;
using boost::system::error_code;

namespace {

/// An observer's keepalives hold a NAT's entry, which common ones drop after four minutes or more.
/// The subject's only free the lifelines of observers that have vanished.
constexpr int observer_keepalive_seconds = 200;
constexpr int subject_keepalive_seconds = 3600;

void keep_alive(tcp::socket& socket, int seconds) {
  error_code ignored;
  socket.set_option(tcp::socket::keep_alive{true}, ignored);
  setsockopt(socket.native_handle(), IPPROTO_TCP, TCP_KEEPIDLE, &seconds, sizeof seconds);
}

void reset(tcp::socket& socket) {
  error_code ignored;
  socket.set_option(tcp::socket::linger{true, 0}, ignored);
  socket.close(ignored);
}

} // namespace

void lifelines::open(std::uint64_t key, const address& to,
                     std::function<void(lifeline_end)> ended) {
  auto& socket =
      opened_.emplace(key, opened{tcp::socket{io_}, std::move(ended)}).first->second.socket;
  if (!open_outgoing(socket, bind_, to))
    return end(key, lifeline_end::broken);
  socket.async_connect(endpoint_of<tcp::endpoint>(to), [this, key](error_code error) {
    if (error)
      end(key,
          error == asio::error::connection_refused ? lifeline_end::refused : lifeline_end::broken);
    else
      hold(key);
  });
}

void lifelines::hold(std::uint64_t key) {
  auto link = opened_.find(key);
  if (link == opened_.end())
    return;
  auto& socket = link->second.socket;
  keep_alive(socket, observer_keepalive_seconds);
  error_code failure;
  socket.write_some(asio::buffer(greeting), failure); // An empty send buffer has room for it.
  if (failure)
    return end(key, lifeline_end::broken);
  socket.async_read_some(asio::buffer(unwanted_), [this, key](error_code error, std::size_t) {
    end(key, error == asio::error::eof ? lifeline_end::closed : lifeline_end::broken);
  });
}

void lifelines::end(std::uint64_t key, lifeline_end how) {
  if (auto link = opened_.extract(key)) {
    reset(link.mapped().socket);
    link.mapped().ended(how);
  }
}

void lifelines::drop(std::uint64_t key) {
  if (auto link = opened_.extract(key))
    reset(link.mapped().socket);
}

void lifelines::adopt(tcp::socket socket) {
  if (accepted_.size() == max_accepted) {
    count_.add(counter::dropped_lifelines_full);
    reset(accepted_.extract(accepted_.begin()).mapped());
  }
  auto key = ++last_accepted_;
  auto& kept = accepted_.emplace(key, std::move(socket)).first->second;
  keep_alive(kept, subject_keepalive_seconds);
  kept.async_read_some(asio::buffer(unwanted_), [this, key](error_code, std::size_t) {
    if (auto link = accepted_.extract(key))
      reset(link.mapped());
  });
}

void lifelines::close() {
  while (!opened_.empty())
    drop(opened_.begin()->first);
  accepted_.clear();
}

} // namespace rapid::detail
