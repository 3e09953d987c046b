#include "command/http_client.hpp"

#include <utility>

#include <boost/asio/connect.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/read_until.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

#include "command/web.hpp"
#include "http/nesting.hpp"

namespace rapid::command {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using namespace std::chrono_literals;

/// One request, with a limit on every wait.
class exchange {
public:
  exchange(const http_client& client, const std::string& method, const std::string& target,
           const std::string& body)
      : where_(to_string(client.agent)) {
    boost::system::error_code error;
    auto places = tcp::resolver{io_}.resolve(client.agent.host, std::to_string(client.agent.port),
                                             tcp::resolver::numeric_service, error);
    if (!error)
      error = wait(5s, [&](auto done) { asio::async_connect(socket_, places, done); });
    if (error)
      throw no_agent("no agent answers at " + where_ + " (" + error.message() + "); "
                     + client.remedy);
    http::request<http::string_body> request{http::string_to_verb(method), target, 11, body};
    request.set("Host", where_);
    if (!client.token.empty())
      request.set("Authorization", "Bearer " + client.token);
    request.prepare_payload();
    http::write(socket_, request, error);
    parser_.body_limit(std::uint64_t{1} << 30U);
    // A leave or a rotation waits for the cluster.
    patience_ = method == "POST" || target == "/v1/keys" ? 330s : 15s;
    check(wait(patience_,
               [&](auto done) { http::async_read_header(socket_, input_, parser_, done); }));
    if (parser_.get().result_int() != 200)
      refuse();
  }

  std::string body() {
    check(wait(patience_, [&](auto done) { http::async_read(socket_, input_, parser_, done); }));
    return parser_.get().body();
  }

  std::string line() {
    lines_.append(static_cast<const char*>(input_.data().data()), input_.size());
    input_.clear();
    check(wait(patience_, [&](auto done) {
      asio::async_read_until(socket_, asio::dynamic_buffer(lines_), '\n', done);
    }));
    auto result = lines_.substr(0, lines_.find('\n'));
    lines_.erase(0, result.size() + 1);
    return result;
  }

private:
  template <class Start>
  boost::system::error_code wait(std::chrono::seconds limit, Start start) {
    boost::system::error_code result = asio::error::timed_out;
    start([&result](boost::system::error_code error, const auto&) { result = error; });
    io_.restart();
    io_.run_for(limit);
    return result;
  }

  void check(boost::system::error_code error) const {
    if (error)
      throw std::runtime_error("lost the agent at " + where_ + ": " + error.message());
  }

  [[noreturn]] void refuse() {
    auto answer = parse_answer(body());
    if (answer.contains("error") && answer["error"].is_string())
      throw std::runtime_error(answer["error"].get<std::string>());
    throw std::runtime_error("what answers at " + where_ + " is not an agent; check --http");
  }

  std::string where_;
  std::chrono::seconds patience_{};
  asio::io_context io_;
  tcp::socket socket_{io_};
  boost::beast::flat_buffer input_;
  http::response_parser<http::string_body> parser_;
  std::string lines_;
};

} // namespace

json parse_answer(const std::string& text) {
  return find_deep_nesting(text) ? json{} : json::parse(text, nullptr, false);
}

std::string http_client::call(const std::string& method, const std::string& target,
                              const std::string& body) const {
  return exchange{*this, method, target, body}.body();
}

void http_client::follow(const std::string& target,
                         const std::function<bool(const json&)>& take) const {
  exchange stream{*this, "GET", target, ""};
  for (auto line = stream.line();
       !line.starts_with("data: ") || take(parse_answer(line.substr(6)));)
    line = stream.line();
}

} // namespace rapid::command
