#include "actors/patterns/dialer.hpp"

#include <charconv>
#include <netdb.h>
#include <poll.h>
#include <unistd.h>

#include "actors/runtime/dynamic_actor.hpp"
#include "actors/runtime/remote/caf_port.hpp"
#include "consensus/leases/hosts.hpp"

namespace rapid::detail {

namespace {

using namespace std::chrono_literals;

constexpr auto patience = 3s;

using socket_address = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;

socket_address socket_address_of(const address& host, std::uint16_t port) {
  addrinfo hints{};
  hints.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
  addrinfo* found = nullptr;
  auto failed = getaddrinfo(host.host().c_str(), std::to_string(port).c_str(), &hints, &found) != 0;
  return {failed ? nullptr : found, freeaddrinfo};
}

/// Starts to connect without blocking. Returns the socket, or -1.
int knock(const address& from, const address& to, std::uint16_t port) {
  auto target = socket_address_of(to, port);
  auto descriptor =
      target ? socket(target->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0) : -1;
  if (descriptor < 0)
    return -1;
  // From the member's own address, so that one firewall rule covers all. Behind NAT, that fails.
  if (auto source = socket_address_of(from, 0))
    std::ignore = bind(descriptor, source->ai_addr, source->ai_addrlen);
  if (connect(descriptor, target->ai_addr, target->ai_addrlen) != 0 && errno != EINPROGRESS)
    close(std::exchange(descriptor, -1));
  return descriptor;
}

/// CAF's connect blocks its thread for minutes on a silent host, and the actor system's end waits
/// for that. So CAF takes over only once a connection of our own stands.
class dialer final : public dynamic_actor {
public:
  dialer(caf::actor_config& config, const rapid::address& from, member peer, std::uint16_t port,
         caf::actor listener)
      : dynamic_actor(config), peer_(std::move(peer)), port_(port), listener_(std::move(listener)),
        socket_(knock(from, peer_.address(), port)) {}

  const char* name() const override { return "rapid.dialer"; }

  void on_exit() override {
    if (socket_ >= 0)
      close(socket_);
    if (middleman_)
      tell_exit(std::exchange(middleman_, nullptr), caf::exit_reason::kill);
    tell(std::exchange(listener_, nullptr), dialed{peer_.id(), std::exchange(mesh_, nullptr)});
  }

protected:
  caf::behavior make_behavior() override {

    began_ = now();
    wake_at(now());
    return {on_wake([this] { look(); })};
  }

private:
  void look() {
    pollfd watched{socket_, POLLOUT, 0};
    if (socket_ < 0 || now() - began_ > patience || poll(&watched, 1, 0) < 0
        || (watched.revents & (POLLERR | POLLHUP)) != 0)
      return quit();
    if (watched.revents == 0)
      return wake_at(now() + 1ms + (now() - began_) / 2);
    auto [to, content] = connect_request(system(), std::exchange(socket_, -1),
                                         peer_.address().host(), port_, middleman_);
    ask(
        this, to, patience, std::move(content),
        [this](const caf::node_id&, const caf::strong_actor_ptr& published,
               const std::set<std::string>&) {
          mesh_ = caf::actor_cast<caf::actor>(published);
          quit();
        },
        [this](const caf::error&) { quit(); });
  }

  member peer_;
  std::uint16_t port_;
  caf::actor listener_;
  int socket_;
  instant began_;
  caf::actor middleman_;
  caf::actor mesh_;
};

} // namespace

void dial(caf::actor_system& system, const address& from, const member& peer,
          const caf::actor& listener) {
  const auto& text = peer.tags().find(port_tag)->second;
  std::uint64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  if (is_simulated(system))
    tell(listener, dialed{peer.id(), system.registry().get<caf::actor>(number)});
  else
    system.spawn<dialer>(from, peer, static_cast<std::uint16_t>(number), listener);
}

} // namespace rapid::detail
