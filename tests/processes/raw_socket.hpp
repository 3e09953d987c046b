#pragma once

#include <string>
#include <utility>

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include "rapid/address.hpp"

namespace rapid::test {

/// A plain socket, for sending what a member never would to a member that the test started.
class raw_socket {
public:
  /// `type` is `SOCK_DGRAM` or `SOCK_STREAM`.
  raw_socket(const address& to, int type) : descriptor_(socket(AF_INET, type | SOCK_CLOEXEC, 0)) {
    sockaddr_in target{};
    target.sin_family = AF_INET;
    target.sin_port = htons(to.port());
    std::copy(to.ip().begin(), to.ip().end(), reinterpret_cast<std::uint8_t*>(&target.sin_addr));
    if (connect(descriptor_, reinterpret_cast<const sockaddr*>(&target), sizeof target) != 0)
      throw std::runtime_error("cannot connect to " + to_string(to));
  }

  raw_socket(raw_socket&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  raw_socket& operator=(raw_socket&&) = delete;
  ~raw_socket() { close(descriptor_); }

  void send(const std::string& bytes) const {
    ::send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  }

private:
  int descriptor_;
};

} // namespace rapid::test
