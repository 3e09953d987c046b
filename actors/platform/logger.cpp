#include "actors/platform/logger.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

namespace rapid::detail {

std::shared_ptr<spdlog::logger> logger::standard_error() {
  return std::make_shared<spdlog::logger>("rapid",
                                          std::make_shared<spdlog::sinks::stderr_sink_mt>());
}

void logger::debug(const std::string& text) const {
  if (logger_)
    logger_->debug(text);
}

void logger::info(const std::string& text) const {
  if (logger_)
    logger_->info(text);
}

void logger::warn(const std::string& text) const {
  if (logger_)
    logger_->warn(text);
}

void logger::error(const std::string& text) const {
  if (logger_)
    logger_->error(text);
}

bool logger::may_repeat(std::string_view topic, instant now) {
  const std::lock_guard lock{mutex_};
  auto& until = quiet_until_[topic];
  if (now < until)
    return false;
  until = now + repeat_gap;
  return true;
}

} // namespace rapid::detail
