#pragma once

#include <boost/asio/ip/tcp.hpp>
#include <map>

#include "actors/platform/counters.hpp"
#include "actors/platform/sockets/endpoints.hpp"
#include "actors/platform/transport.hpp"

namespace rapid::detail {

/// Both ends of the idle TCP connections by which observers learn of a crash. Only the end of this
/// transport closes one in order. Whatever else ends one resets it, so that the peer can tell the
/// two apart. Runs on the transport's thread.
class lifelines {
public:
  /// Above every packet's length.
  static constexpr std::array<unsigned char, 4> greeting{'L', 'I', 'F', 'E'};

  /// A member has up to 32 observers and 5 servers. Strangers can connect too, so the oldest makes
  /// room.
  static constexpr std::size_t max_accepted = 64;

  lifelines(asio::io_context& io, const address& bind, counters& count)
      : io_(io), bind_(bind), count_(count) {}

  /// `key` names the lifeline for `drop`.
  void open(std::uint64_t key, const address& to, std::function<void(lifeline_end)> ended);
  void drop(std::uint64_t key);

  /// Keeps a connection whose greeting has been read.
  void adopt(asio::ip::tcp::socket socket);

  /// @pre the transport's thread has ended
  void close();

private:
  struct opened {
    asio::ip::tcp::socket socket;
    std::function<void(lifeline_end)> ended;
  };

  void hold(std::uint64_t key);
  void end(std::uint64_t key, lifeline_end how);

  asio::io_context& io_;
  address bind_;
  counters& count_;
  std::map<std::uint64_t, opened> opened_;
  std::map<std::uint64_t, asio::ip::tcp::socket> accepted_;
  std::uint64_t last_accepted_ = 0;
  std::array<char, 1> unwanted_{};
};

} // namespace rapid::detail
