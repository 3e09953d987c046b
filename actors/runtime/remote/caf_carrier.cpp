#include "actors/runtime/remote/caf_carrier.hpp"

#include <charconv>
#include <ctime>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <caf/openssl/manager.hpp>
#include <caf/openssl/publish.hpp>

#include "actors/runtime/failures.hpp"
#include "actors/runtime/link_messages.hpp"
#include "actors/runtime/packing.hpp"
#include "actors/runtime/remote/basp.hpp"
#include "actors/runtime/remote/dialer.hpp"
#include "actors/runtime/remote/tls_check.hpp"
#include "actors/runtime/store_thread.hpp"

namespace rapid::detail {

namespace {

#if CAF_MAJOR_VERSION >= 1
/// Spares applications a call that they could only make too late.
[[maybe_unused]] const bool are_io_types_registered =
    (register_types(), caf::io::middleman::init_global_meta_objects(), true);
#endif

/// An idle connection is probed so often. That keeps a NAT from forgetting it, and finds a peer
/// that has vanished.
constexpr int keep_alive_seconds = 60;

void set_patience(int socket, duration limit) {
  auto set = [socket](int level, int option, int value) {
    setsockopt(socket, level, option, &value, sizeof value);
  };
  set(IPPROTO_TCP, TCP_USER_TIMEOUT, static_cast<int>(limit / std::chrono::milliseconds{1}));
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, keep_alive_seconds);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 1);
}

class caf_carrier final : public link_carrier, public std::enable_shared_from_this<caf_carrier> {
public:
  caf_carrier(const membership& member, patterns::options given)
      : system_(member.actor().home_system()), broker_(broker_of(system_).address()),
        own_(member.address()), has_key_(member.has_key()), given_(std::move(given)) {}

  instant now() const override {
    timespec since_boot{};
    clock_gettime(CLOCK_BOOTTIME, &since_boot);
    return instant{std::chrono::seconds{since_boot.tv_sec} + duration{since_boot.tv_nsec}};
  }

  void schedule(instant when, caf::strong_actor_ptr to, caf::message what) override {
    auto wait = when - std::min(when, now());
    system_.clock().schedule_message(system_.clock().now() + wait, std::move(to),
                                     make_mail(nullptr, caf::make_message_id(), std::move(what)));
  }

  patterns::store::date today() const override {
    return std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());
  }

  std::unique_ptr<store_line> open_line(std::shared_ptr<patterns::store> store) override {
    return start_store_thread(std::move(store));
  }

  caf::expected<std::string> open_port(const caf::actor& who) override {
    auto tls = system_.has_openssl_manager();
    if (has_key_ && !given_.allow_unprotected_port
        && !(tls && system_.openssl_manager().authentication_enabled()))
      return make_error(
          errc::invalid_option,
          "the cluster has a key, but it does not cover CAF's port; load caf::openssl::manager "
          "with certificates, or set allow_unprotected_port");
    auto host = given_.bind.empty() ? own_.host() : given_.bind;
    auto port = tls ? caf::openssl::publish(who, given_.port, host.c_str(), true)
                    : system_.middleman().publish(who, given_.port, host.c_str(), true);
    if (!port)
      return make_error(errc::cannot_start, "cannot open CAF's port " + std::to_string(given_.port)
                                                + " on " + host + ": "
                                                + render(system_, port.error())
                                                + "; set the patterns' bind or port");
    return std::to_string(*port);
  }

  void close_port(const caf::actor_addr& who) override {
    if (auto broker = caf::actor_cast<caf::actor>(broker_))
      caf::anon_send(broker, caf::unpublish_atom_v, who, std::uint16_t{0});
  }

  void dial(const address& peer, const std::string& port, const caf::actor& listener) override {
    std::uint16_t number = 0;
    std::from_chars(port.data(), port.data() + port.size(), number);
    spawn_dialer(system_, shared_from_this(), {own_, peer, number, listener});
  }

  void watch(caf::scheduled_actor& self, const caf::actor& remote, duration patience) override {
    self.monitor(remote);
    // A connection's id is its socket.
    with_connection(remote, [patience](auto&, caf::io::connection_handle connection) {
      set_patience(static_cast<int>(connection.id()), patience);
    });
  }

  void send(caf::scheduled_actor& self, const caf::actor& remote, std::uint64_t token,
            std::string bytes) override {
    deliver_frame(self.ctrl(), remote, token, std::move(bytes));
  }

  /// A half-open connection would make CAF refuse a restarted process that has the same node id.
  void hang_up(const caf::actor& remote) override {
    with_connection(remote, [](caf::io::basp_broker& basp, caf::io::connection_handle connection) {
      basp.connection_cleanup(connection, caf::sec::none);
      basp.close(connection);
    });
  }

  caf::expected<std::string> pack(const caf::message& content) override {
    return pack_message(system_, content);
  }

  caf::expected<caf::message> unpack(const std::string& bytes, const caf::actor& from) override {
    auto broker = caf::actor_cast<caf::actor>(broker_);
    if (!broker)
      return make_error(errc::unreachable, "the actor system is ending");
    auto* proxies = as_broker(broker).proxy_registry_ptr();
    auto last_hop = from ? from.node() : system_.node();
    proxies->set_last_hop(last_hop == system_.node() ? nullptr : &last_hop);
    auto content = unpack_message(system_, bytes, proxies);
    proxies->set_last_hop(nullptr);
    return content;
  }

private:
  /// Calls `use(broker, connection)` on the broker's thread, if there is a connection.
  template <class Use>
  void with_connection(const caf::actor& remote, Use use) {
    auto broker = caf::actor_cast<caf::actor>(broker_);
    if (!broker)
      return;
    system_.middleman().run_later([broker, peer = remote.node(), use] {
      auto& basp = as_broker(broker);
      if (basp.getf(caf::abstract_actor::is_terminated_flag))
        return;
      if (auto connection = basp.instance.tbl().lookup_direct(peer))
        use(basp, *connection);
    });
  }

  caf::actor_system& system_;
  /// Weak, or it would be a cycle: on CAF 0.17 a broker that has ended keeps its mail, and with
  /// that the senders, which hold this carrier.
  caf::actor_addr broker_;
  address own_;
  bool has_key_;
  patterns::options given_;
};

} // namespace

caf::expected<std::shared_ptr<link_carrier>> make_caf_carrier(const membership& member,
                                                              const patterns::options& given) {
  auto& system = member.actor().home_system();
  if (!system.has_middleman())
    return make_error(errc::invalid_option,
                      "the patterns need CAF's I/O module; call config.load<caf::io::middleman>()");
  if (auto error = check_tls(system))
    return error;
  return std::shared_ptr<link_carrier>{std::make_shared<caf_carrier>(member, given)};
}

} // namespace rapid::detail
