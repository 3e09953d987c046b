#pragma once

#include <memory>
#include <string>

#include <spdlog/logger.h>

#include "command/agent/line_writer.hpp"

namespace rapid::command {

/// The agent's standard output and its log. Neither ever blocks.
class console {
public:
  explicit console(const std::string& log_level);
  console(const console&) = delete;
  console& operator=(const console&) = delete;

  /// Gives readers a moment to take the rest.
  ~console();

  void print(std::string line);

  /// Makes each message one inert line.
  const std::shared_ptr<spdlog::logger>& logger() const noexcept { return logger_; }

private:
  line_writer events_;
  line_writer logs_;
  std::shared_ptr<spdlog::logger> logger_;
};

} // namespace rapid::command
