#include "actors/platform/sockets/socket_transport.hpp"

#include <set>
#include <thread>

#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <fcntl.h>

#include "actors/platform/sockets/datagram_socket.hpp"
#include "actors/platform/sockets/host_addresses.hpp"
#include "actors/platform/sockets/port_examiner.hpp"
#include "actors/platform/sockets/stream_listener.hpp"
#include "actors/platform/sockets/stream_sender.hpp"

namespace rapid::detail {
namespace {

/// A lookup cannot be cancelled, so each runs on a thread that nobody waits for.
class name_lookups : public std::enable_shared_from_this<name_lookups> {
public:
  void start(const host_and_port& name, transport::resolve_handler handler) {
    const std::lock_guard lock{mutex_};
    if (closed_)
      return;
    // The latest are kept: the earliest may be from actors that have ended.
    auto& handlers = pending_[name];
    handlers.push_back(std::move(handler));
    if (handlers.size() > max_handlers)
      handlers.erase(handlers.begin());
    if (handlers.size() > 1)
      return;
    try {
      std::thread{[self = shared_from_this(), name] {
        self->finish(name, look_up(name));
      }}.detach();
    } catch (const std::system_error& problem) {
      pending_.extract(name).mapped().front()({}, problem.what());
    }
  }

  void close() {
    const std::lock_guard lock{mutex_};
    closed_ = true;
    pending_.clear();
  }

private:
  static constexpr std::size_t max_handlers = 4;

  void finish(const host_and_port& name, const lookup_result& result) {
    const std::lock_guard lock{mutex_};
    if (auto entry = pending_.extract(name))
      for (const auto& handler : entry.mapped())
        handler(result.addresses, result.error);
  }

  std::mutex mutex_;
  std::map<host_and_port, std::vector<transport::resolve_handler>> pending_;
  bool closed_ = false;
};

class socket_transport final : public transport,
                               public std::enable_shared_from_this<socket_transport> {
public:
  socket_transport(const address& bind, std::shared_ptr<counters> count,
                   std::shared_ptr<timer_queue> timers)
      : count_(std::move(count)), timers_(std::move(timers)),
        timers_due_(io_, fcntl(timers_->descriptor(), F_DUPFD_CLOEXEC, 0)),
        streams_in_(io_, bind, *count_), bound_(bind.ip(), streams_in_.port()),
        datagrams_(io_, bound_, *count_), streams_out_(io_, bound_, *count_),
        lifelines_(io_, bound_, *count_) {}

  socket_transport(const socket_transport&) = delete;
  socket_transport& operator=(const socket_transport&) = delete;
  // NOLINTNEXTLINE(bugprone-exception-escape): a timer's cancel cannot fail.
  ~socket_transport() override { close(); }

  const address& bound() const noexcept { return bound_; }

  void start(listener& to) override {
    serve_timers();
    datagrams_.start(to);
    streams_in_.start(to, lifelines_);
    thread_ = std::thread{[this] {
      pthread_setname_np(pthread_self(), "rapid.transport");
      io_.run();
    }};
  }

  void send(const address& to, const payload& bytes, wire::channel via) override {
    if (via == wire::channel::datagram)
      datagrams_.send(to, *bytes);
    else
      asio::post(io_, [this, to, bytes] { streams_out_.send(to, bytes); });
  }

  void resolve(const host_and_port& name, resolve_handler handler) override {
    lookups_->start(name, std::move(handler));
  }

  void examine(const address& to, const payload& bytes, const examine_handler& done) override {
    post_unless_closed([this, to, bytes, done] { examine_port(io_, bound_, to, bytes, done); });
  }

  lifeline open_lifeline(const address& to, std::function<void(lifeline_end)> ended) override {
    auto key = ++last_lifeline_;
    post_unless_closed(
        [this, key, to, ended = std::move(ended)] { lifelines_.open(key, to, ended); });
    return {nullptr, [weak = weak_from_this(), key](void*) {
              if (auto self = weak.lock())
                self->post_unless_closed([&all = self->lifelines_, key] { all.drop(key); });
            }};
  }

  void close() override {
    lookups_->close();
    io_.stop();
    if (thread_.joinable())
      thread_.join();
    timers_->close();
    datagrams_.close();
    streams_in_.close();
    streams_out_.close();
    lifelines_.close(); // After the port, so that observers who reconnect are refused.
  }

private:
  void serve_timers() {
    timers_due_.async_wait(asio::posix::stream_descriptor::wait_read,
                           [this](boost::system::error_code error) {
                             if (error)
                               return;
                             timers_->fire_due();
                             serve_timers();
                           });
  }

  template <class Work>
  void post_unless_closed(Work work) {
    if (!io_.stopped())
      asio::post(io_, std::move(work));
  }

  std::shared_ptr<counters> count_;
  std::shared_ptr<timer_queue> timers_;
  asio::io_context io_{1};
  asio::posix::stream_descriptor timers_due_;
  stream_listener streams_in_;
  address bound_;
  datagram_socket datagrams_;
  stream_sender streams_out_;
  lifelines lifelines_;
  std::atomic<std::uint64_t> last_lifeline_ = 0;
  std::shared_ptr<name_lookups> lookups_ = std::make_shared<name_lookups>();
  std::thread thread_;
};

std::string remedy_for(const boost::system::error_code& error) {
  if (error == asio::error::address_in_use)
    return "; stop the process that has the port, or bind another";
  if (error == boost::system::errc::address_not_available)
    return "; bind an address of this host";
  if (error == asio::error::access_denied)
    return "; bind a port above 1023";
  return {};
}

} // namespace

bound_sockets open_sockets(const address& bind, const std::shared_ptr<counters>& count,
                           const std::shared_ptr<timer_queue>& timers) {
  // A port that is free for TCP may be taken for UDP.
  for (int tries = bind.port() == 0 ? 16 : 1;; --tries) {
    try {
      auto network = std::make_shared<socket_transport>(bind, count, timers);
      return {network, network->bound()};
    } catch (const boost::system::system_error& problem) {
      auto text = "cannot bind " + to_string(bind) + ": " + problem.code().message()
                  + remedy_for(problem.code());
      if (problem.code() == boost::system::errc::address_not_available)
        throw host_not_ready(text);
      if (tries == 1)
        throw std::runtime_error(text);
    }
  }
}

} // namespace rapid::detail
