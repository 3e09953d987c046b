#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "consensus/protocol/effects.hpp"

namespace spdlog {
class logger;
} // namespace spdlog

namespace rapid::detail {

/// One member's log. It keeps spdlog's headers out of the actors. Any thread may write.
class logger {
public:
  static constexpr std::chrono::seconds repeat_gap{10};

  /// With a null logger, nothing is written.
  explicit logger(std::shared_ptr<spdlog::logger> sink) : logger_(std::move(sink)) {}

  /// A logger for standard error that spdlog's global registry does not know of.
  static std::shared_ptr<spdlog::logger> standard_error();

  void write(severity level, const std::string& text) const;
  void debug(const std::string& text) const { write(severity::debug, text); }
  void info(const std::string& text) const { write(severity::info, text); }
  void warn(const std::string& text) const { write(severity::warn, text); }
  void error(const std::string& text) const { write(severity::error, text); }

  /// Whether to write about `topic`, a literal, now. This limits the rate of lines that other hosts
  /// can cause.
  bool may_repeat(std::string_view topic, instant now);

private:
  std::shared_ptr<spdlog::logger> logger_;
  std::mutex mutex_;
  std::map<std::string_view, instant> quiet_until_;
};

} // namespace rapid::detail
