#pragma once

#include <atomic>
#include <deque>

#include "http/event_json.hpp"
#include "http/http_server.hpp"

namespace rapid::web {

/// One line of the agent's log.
struct log_line {
  static inline const std::vector<std::string> levels{"debug", "info", "warn", "error"};

  std::chrono::system_clock::time_point at;
  /// Among `levels`.
  std::size_t level = 0;
  std::string text;
};

/// The last lines of the log, and the clients that follow it. It lives on the server's thread.
class log_feed {
public:
  static constexpr std::size_t max_lines = 64;

  explicit log_feed(http_server& server) : server_(server) {}

  /// From any thread. Otherwise such lines need not be published.
  bool wants_debug() const noexcept { return wants_debug_; }

  void publish(log_line line) {
    forget_the_gone();
    for (const auto& [who, level] : followers_)
      send(who, level, line);
    if (line.level > 0)
      recent_.push_back(std::move(line));
    if (recent_.size() > max_lines)
      recent_.pop_front();
  }

  void follow(http_server::client who, std::size_t level) {
    if (!server_.begin_stream(who))
      return;
    followers_[who] = level;
    forget_the_gone();
    for (const auto& line : recent_)
      send(who, level, line);
  }

private:
  void send(http_server::client to, std::size_t least, const log_line& line) {
    if (line.level >= least)
      server_.send(to,
                   as_server_sent("log", line_of({{"unix_ms", line.at.time_since_epoch()
                                                                  / std::chrono::milliseconds{1}},
                                                  {"level", log_line::levels[line.level]},
                                                  {"text", line.text}})));
  }

  void forget_the_gone() {
    std::erase_if(followers_, [this](const auto& x) { return !server_.is_open(x.first); });
    wants_debug_ = std::ranges::any_of(followers_, [](const auto& x) { return x.second == 0; });
  }

  http_server& server_;
  std::deque<log_line> recent_;
  std::map<http_server::client, std::size_t> followers_;
  std::atomic<bool> wants_debug_ = false;
};

} // namespace rapid::web
