#include "actors/runtime/journal.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

namespace rapid::detail {

std::shared_ptr<spdlog::logger> journal::standard_error() {
  return std::make_shared<spdlog::logger>("rapid",
                                          std::make_shared<spdlog::sinks::stderr_sink_mt>());
}

void journal::debug(const std::string& text) const {
  if (logger_)
    logger_->debug(text);
}

void journal::info(const std::string& text) const {
  if (logger_)
    logger_->info(text);
}

void journal::warn(const std::string& text) const {
  if (logger_)
    logger_->warn(text);
}

void journal::error(const std::string& text) const {
  if (logger_)
    logger_->error(text);
}

bool journal::may_repeat(std::string_view topic, instant now) {
  const std::lock_guard lock{mutex_};
  auto& until = quiet_until_[topic];
  if (now < until)
    return false;
  until = now + repeat_gap;
  return true;
}

} // namespace rapid::detail
