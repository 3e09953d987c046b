#pragma once

#include <memory>
#include <string>

#include <spdlog/logger.h>

#include "command/agent/line_writer.hpp"
#include "command/agent/serf_manners.hpp"
#include "command/web.hpp"
#include "http/log_feed.hpp"

namespace rapid::command {

/// As in `2030/01/02 15:04:05 [INFO] agent: text`.
std::string as_serf_logs_it(const log_line& line);

/// The agent's standard output and its log. Neither ever blocks.
class console {
public:
  console(const std::string& log_level, const serf_manners& serf);
  console(const console&) = delete;
  console& operator=(const console&) = delete;

  /// Gives readers a moment to take the rest.
  ~console();

  void print(std::string line);

  /// Makes each message one inert line.
  const std::shared_ptr<spdlog::logger>& logger() const noexcept { return logger_; }

  /// Gets the lines of every level too, in place of the last. It may be null.
  void tap(std::function<void(log_line)> take);

private:
  class sink;

  line_writer events_;
  line_writer logs_;
  std::shared_ptr<sink> sink_;
  std::shared_ptr<spdlog::logger> logger_;
};

} // namespace rapid::command
