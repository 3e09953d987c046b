#include "actors/runtime/remote/dialer.hpp"

#include <netdb.h>
#include <poll.h>
#include <unistd.h>

#include <caf/io/scribe.hpp>
#include <caf/openssl/manager.hpp>
#include <caf/openssl/middleman_actor.hpp>

#include "actors/runtime/dynamic_actor.hpp"
#include "actors/runtime/remote/basp.hpp"

namespace rapid::detail {

namespace {

using namespace std::chrono_literals;

constexpr auto handshake_patience = 3s;

using socket_address = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;

socket_address socket_address_of(const address& host, std::uint16_t port) {
  addrinfo hints{};
  hints.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
  addrinfo* found = nullptr;
  auto failed = getaddrinfo(host.host().c_str(), std::to_string(port).c_str(), &hints, &found) != 0;
  return {failed ? nullptr : found, freeaddrinfo};
}

caf::actor spawn_tls_middleman(caf::actor_system& system) {
#if CAF_MAJOR_VERSION >= 1
  // The shared library does not export `make_middleman_actor`, but a manager's start calls it.
  const std::unique_ptr<caf::actor_system_module> spare{caf::openssl::manager::make(system)};
  spare->start();
  return caf::actor_cast<caf::actor>(static_cast<caf::openssl::manager&>(*spare).actor_handle());
#else
  return caf::actor_cast<caf::actor>(caf::openssl::make_middleman_actor(system, broker_of(system)));
#endif
}

/// CAF's connect blocks its thread for minutes on a silent host, and the actor system's end waits
/// for that. So CAF takes over only once a connection of our own stands.
class dialer final : public dynamic_actor {
public:
  dialer(caf::actor_config& config, std::shared_ptr<detail::clock> source, dial_task task)
      : dynamic_actor(config, std::move(source)), task_(std::move(task)) {}

  const char* name() const override { return "rapid.dialer"; }

  void on_exit() override {
    if (socket_ >= 0)
      close(socket_);
    if (middleman_)
      tell_exit(std::exchange(middleman_, nullptr), caf::exit_reason::kill);
    tell(std::exchange(task_.listener, nullptr), std::move(result_));
  }

protected:
  caf::behavior make_behavior() override {
    monitor(task_.listener);
    on_down(this, [this](const auto&...) { quit(); });
    began_ = now();
    failure_ = knock();
    wake_at(now());
    return {[this](const reply& answer) { finish(answer.content); },
            on_wake([this] { is_shaking_hands_ ? fail(" does not shake hands") : look(); })};
  }

private:
  /// Starts to connect without blocking. Returns an `errno`, or 0.
  int knock() {
    auto target = socket_address_of(task_.to, task_.port);
    if (!target)
      return EINVAL;
    socket_ = socket(target->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (socket_ < 0)
      return errno;
    // From the member's own address, so that one firewall rule covers all. Behind NAT, that fails.
    if (auto source = socket_address_of(task_.from, 0))
      std::ignore = bind(socket_, source->ai_addr, source->ai_addrlen);
    auto failed = connect(socket_, target->ai_addr, target->ai_addrlen) != 0;
    return failed && errno != EINPROGRESS ? errno : 0;
  }

  void look() {
    pollfd watched{socket_, POLLOUT, 0};
    socklen_t size = sizeof failure_;
    if (failure_ == 0 && poll(&watched, 1, 0) > 0)
      getsockopt(socket_, SOL_SOCKET, SO_ERROR, &failure_, &size);
    if (failure_ != 0)
      return fail(": " + std::generic_category().message(failure_));
    if (watched.revents != 0)
      return shake_hands();
    if (now() - began_ > connect_patience)
      return fail(" does not answer; check that a firewall lets it through");
    wake_at(now() + 1ms + (now() - began_) / 8);
  }

  /// With TLS, CAF must connect by itself. A middleman of our own does that, since the system's
  /// would make every peer wait for the slowest.
  void shake_hands() {
    is_shaking_hands_ = true;
    wake_at(now() + handshake_patience);
    if (system().has_openssl_manager()) {
      close(std::exchange(socket_, -1));
      middleman_ = spawn_tls_middleman(system());
      send_request(middleman_, caf::make_message(caf::connect_atom_v, task_.to.host(), task_.port));
    } else {
      auto scribe = system().middleman().backend().new_scribe(std::exchange(socket_, -1));
      send_request(broker_of(system()), caf::make_message(caf::connect_atom_v, scribe, task_.port));
    }
  }

  void finish(const caf::message& answer) {
    if (!answer.match_elements<caf::node_id, caf::strong_actor_ptr, std::set<std::string>>())
      return fail(" breaks off the handshake; check that both ends have TLS or neither, and that "
                  "each trusts the other's certificate");
    auto port = caf::actor_cast<caf::actor>(answer.get_as<caf::strong_actor_ptr>(1));
    if (answer.get_as<caf::node_id>(0) == system().node() && !is_own_port(port))
      return fail(" belongs to a process with this one's CAF node id; call rapid::configure, which "
                  "makes the id random");
    if (!port)
      return fail(" has no actor");
    result_.port = port;
    quit();
  }

  /// Another member may run in this very actor system.
  static bool is_own_port(const caf::actor& port) {
    if (!port)
      return false;
    const auto* local = dynamic_cast<local_actor*>(caf::actor_cast<abstract_actor*>(port));
    return local != nullptr && std::string_view{local->name()} == port_actor_name;
  }

  void fail(const std::string& cause) {
    result_.cause = "CAF's port " + std::to_string(task_.port) + " on " + task_.to.host() + cause;
    quit();
  }

  dial_task task_;
  int socket_ = -1;
  int failure_ = 0;
  instant began_;
  bool is_shaking_hands_ = false;
  caf::actor middleman_;
  dialed result_;
};

} // namespace

void spawn_dialer(caf::actor_system& system, std::shared_ptr<clock> source, dial_task task) {
  system.spawn<dialer>(std::move(source), std::move(task));
}

} // namespace rapid::detail
