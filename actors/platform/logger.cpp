#include "actors/platform/logger.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

namespace rapid::detail {

std::shared_ptr<spdlog::logger> logger::standard_error() {
  return std::make_shared<spdlog::logger>("rapid",
                                          std::make_shared<spdlog::sinks::stderr_sink_mt>());
}

void logger::write(severity level, const std::string& text) const {
  constexpr std::array levels{spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                              spdlog::level::err};
  if (logger_)
    logger_->log(levels.at(static_cast<std::size_t>(level)), text);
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
