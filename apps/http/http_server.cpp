#include "http/http_server.hpp"

#include <ctime>
#include <deque>
#include <iomanip>
#include <sstream>
#include <thread>
#include <utility>

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

#include "actors/platform/descriptors.hpp"
#include "actors/platform/sockets/host_addresses.hpp"

namespace rapid::web {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;

struct connection {
  connection(http_server::client number, tcp::socket accepted)
      : id(number), socket(std::move(accepted)), timer(socket.get_executor()) {
    parser.header_limit(http_server::max_header_bytes);
    parser.body_limit(http_server::max_body_bytes);
  }

  http_server::client id;
  tcp::socket socket;
  asio::steady_timer timer;
  boost::beast::flat_buffer input{http_server::max_header_bytes + http_server::max_body_bytes};
  http::request_parser<http::string_body> parser;
  std::deque<shared_text> output;
  std::size_t sent = 0; // Of the first in `output`.
  bool has_head = false;
  bool held = false;
  bool streams = false;
  bool answered = false;
};

using connection_ptr = std::shared_ptr<connection>;

http_request request_of(http::request<http::string_body>& parsed) {
  http_request request;
  request.method = std::string{parsed.method_string()};
  read_target({parsed.target().data(), parsed.target().size()}, request);
  for (const auto& field : parsed) {
    std::string name{field.name_string()};
    for (auto& c : name)
      c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    auto& value = request.headers[name];
    value += (value.empty() ? "" : ", ") + std::string{field.value()};
  }
  request.body = std::move(parsed.body());
  return request;
}

std::string date_now() {
  auto now = std::time(nullptr);
  std::tm parts{};
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << std::put_time(gmtime_r(&now, &parts), "%a, %d %b %Y %H:%M:%S GMT");
  return text.str();
}

shared_text head_of(const http_response& answer) {
  http::response_header<> head;
  head.result(answer.status);
  head.set("Content-Type", answer.type);
  if (answer.body)
    head.set("Content-Length", std::to_string(answer.body->size()));
  else
    head.set("X-Accel-Buffering", "no"); // Or nginx would hold the stream back.
  head.set("Date", date_now());
  head.set("Connection", "close");
  head.set("Cache-Control", "no-store");
  head.set("X-Content-Type-Options", "nosniff");
  head.set("Cross-Origin-Resource-Policy", "same-origin");
  head.set("Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'; "
                                      "base-uri 'none'; form-action 'none'");
  for (const auto& [name, value] : answer.headers)
    head.set(name, value);
  std::ostringstream text;
  text << head;
  return share(text.str());
}

} // namespace

class http_server::parts {
public:
  connection_ptr find(client id) const {
    auto found = open.find(id);
    return found == open.end() ? nullptr : found->second;
  }

  void accept() {
    acceptor.async_accept([this](error_code error, tcp::socket socket) {
      if (!acceptor.is_open())
        return;
      if (error) { // Out of descriptors, most likely, which an instant retry would not cure.
        pause.expires_after(std::chrono::milliseconds{100});
        return pause.async_wait([this](error_code) { accept(); });
      }
      if (open.size() == room)
        drop(*std::ranges::find_if(open, [](auto& x) { return !x.second->held; })->second,
             "connections_full");
      auto fresh = std::make_shared<connection>(++last_id, std::move(socket));
      open[fresh->id] = fresh;
      after(fresh, client_timeout, [this](auto& late) { drop(*late, "timeout"); });
      read(fresh);
      accept();
    });
  }

  void respond(const connection_ptr& to, const http_response& answer) {
    if (std::exchange(to->answered, true))
      return;
    to->held = false;
    enqueue(to, head_of(answer));
    if (to->parser.get().method() != http::verb::head && !answer.body->empty())
      enqueue(to, answer.body);
  }

  bool hold(const connection_ptr& who) {
    if (std::cmp_less(std::ranges::count_if(open, [](auto& x) { return x.second->held; }),
                      room * max_held / max_connections))
      return who->held = true;
    ++drops["streams_full"];
    respond(who, http_error(503, "too many clients are waiting for events; try again later"));
    return false;
  }

  void enqueue(const connection_ptr& to, const shared_text& text) {
    std::size_t backlog = 0;
    for (std::size_t i = 1; i < to->output.size(); ++i)
      backlog += to->output[i]->size();
    if (backlog > max_backlog_bytes)
      return drop(*to, "backlog");
    to->output.push_back(text);
    if (to->output.size() == 1)
      write(to);
  }

  /// Replaces the connection's one timer.
  void after(const connection_ptr& who, std::chrono::seconds wait,
             std::function<void(const connection_ptr&)> action) {
    who->timer.expires_after(wait);
    who->timer.async_wait([who, action = std::move(action)](error_code error) {
      if (!error && who->socket.is_open()
          && who->timer.expiry() <= asio::steady_timer::clock_type::now())
        action(who);
    });
  }

  void wind_down() {
    error_code ignored;
    acceptor.close(ignored);
    for (const auto& [id, each] : std::map{open})
      if (each->held || !each->parser.is_done())
        close(*each);
  }

  const std::size_t room = detail::descriptor_share(max_connections);
  asio::io_context io{1};
  tcp::acceptor acceptor{io};
  asio::steady_timer pause{io};
  tcp::endpoint bound;
  handler on_request;
  std::map<client, connection_ptr> open;
  std::map<std::string, std::uint64_t> drops{
      {"backlog", 0}, {"connections_full", 0}, {"streams_full", 0}, {"timeout", 0}};
  client last_id = 0;
  std::thread thread;

private:
  void read(const connection_ptr& from) {
    // Step by step: Beast 1.74 overlooks a length beyond the limit if the body comes with the head.
    http::async_read_some(
        from->socket, from->input, from->parser, [this, from](error_code error, std::size_t) {
          if (!error && !from->parser.is_done()) {
            invite_body(*from);
            return read(from);
          }
          from->timer.cancel();
          if (!from->socket.is_open() || error == http::error::end_of_stream)
            return close(*from);
          if (error == http::error::body_limit)
            respond(from, http_error(413, "the body is larger than 64 KiB"));
          else if (error == http::error::header_limit)
            respond(from, http_error(431, "the headers are larger than 16 KiB"));
          else if (error)
            respond(from, http_error(400, "this is no valid request: " + error.message()));
          else
            on_request(from->id, request_of(from->parser.get()));
          await_hangup(from);
        });
  }

  /// Nothing has been sent yet, so these few bytes cannot block.
  static void invite_body(connection& from) {
    if (!from.parser.is_header_done() || std::exchange(from.has_head, true))
      return;
    const auto& head = from.parser.get();
    error_code ignored;
    if (head.version() >= 11 && boost::beast::iequals(head["Expect"], "100-continue"))
      asio::write(from.socket, asio::buffer(std::string_view{"HTTP/1.1 100 Continue\r\n\r\n"}),
                  ignored);
  }

  /// Discards what else comes. To close with bytes unread could make the client lose its answer.
  void await_hangup(const connection_ptr& from) {
    from->input.clear();
    from->socket.async_read_some(from->input.prepare(4096),
                                 [this, from](error_code error, std::size_t) {
                                   if (!error)
                                     await_hangup(from);
                                   else if (from->held || (from->answered && from->output.empty()))
                                     close(*from);
                                 });
  }

  void write(const connection_ptr& to) {
    after(to, client_timeout, [this](auto& late) { drop(*late, "timeout"); });
    to->socket.async_write_some(asio::buffer(*to->output.front()) + to->sent,
                                [this, to](error_code error, std::size_t bytes) {
                                  error || !to->socket.is_open() ? close(*to) : written(to, bytes);
                                });
  }

  void written(const connection_ptr& to, std::size_t bytes) {
    if ((to->sent += bytes) == to->output.front()->size()) {
      to->output.pop_front();
      to->sent = 0;
    }
    if (!to->output.empty())
      return write(to);
    if (to->streams) // So that both ends notice if the other is gone.
      return after(to, client_timeout / 2, [this](auto& idle) { enqueue(idle, share(":\n\n")); });
    error_code ignored;
    to->socket.shutdown(tcp::socket::shutdown_send, ignored);
    after(to, std::chrono::seconds{1}, [this](auto& done) { close(*done); });
  }

  void drop(connection& who, const std::string& cause) {
    ++drops[cause];
    close(who);
  }

  void close(connection& who) {
    error_code ignored;
    who.socket.close(ignored);
    who.timer.cancel();
    open.erase(client{who.id});
  }
};

http_server::http_server(const http_address& bind) : parts_(std::make_unique<parts>()) {
  try {
    auto found = tcp::resolver{parts_->io}.resolve(bind.host, std::to_string(bind.port),
                                                   tcp::resolver::numeric_service);
    parts_->acceptor = tcp::acceptor{parts_->io, *found.begin()};
    parts_->bound = parts_->acceptor.local_endpoint();
  } catch (const boost::system::system_error& problem) {
    auto text = "cannot serve HTTP on " + to_string(bind) + ": " + problem.code().message()
                + "; give --http another address, or off";
    if (problem.code() == boost::system::errc::address_not_available
        || problem.code().category() == asio::error::get_netdb_category())
      throw detail::host_not_ready(text);
    throw std::runtime_error(text);
  }
}

http_server::~http_server() {
  parts_->io.stop();
  if (parts_->thread.joinable())
    parts_->thread.join();
}

http_address http_server::bound() const {
  return {parts_->bound.address().to_string(), parts_->bound.port()};
}

bool http_server::is_loopback() const {
  return parts_->bound.address().is_loopback();
}

void http_server::start(handler on_request) {
  parts_->on_request = std::move(on_request);
  parts_->accept();
  parts_->thread = std::thread{[this] {
    pthread_setname_np(pthread_self(), "rapid.http");
    while (parts_->acceptor.is_open() && parts_->io.run_one() > 0) {
    }
    for (int i = 0; i < 50 && !parts_->open.empty() && !parts_->io.stopped(); ++i)
      parts_->io.run_for(std::chrono::milliseconds{20});
  }};
}

void http_server::stop() {
  post([this] { parts_->wind_down(); });
  parts_->thread.join();
}

void http_server::post(std::function<void()> work) {
  asio::post(parts_->io, std::move(work));
}

void http_server::respond(client to, const http_response& answer) {
  if (auto found = parts_->find(to))
    parts_->respond(found, answer);
}

bool http_server::hold(client who, std::function<void()> expired) {
  auto found = parts_->find(who);
  if (!found || !parts_->hold(found))
    return false;
  parts_->after(found, longest_hold, [expired = std::move(expired)](auto&) { expired(); });
  return true;
}

bool http_server::begin_stream(client who) {
  auto found = parts_->find(who);
  auto streams = found && found->parser.get().method() != http::verb::head;
  if (!found || (streams && !parts_->hold(found)))
    return false;
  found->answered = true;
  found->streams = streams;
  parts_->enqueue(found, head_of({200, nullptr, "text/event-stream"}));
  return streams;
}

void http_server::send(client to, const shared_text& event) {
  if (auto found = parts_->find(to))
    parts_->enqueue(found, event);
}

bool http_server::is_open(client who) const {
  return parts_->open.contains(who);
}

const std::map<std::string, std::uint64_t>& http_server::drops() const {
  return parts_->drops;
}

} // namespace rapid::web
