#pragma once

#include <functional>
#include <thread>

#include <spdlog/fwd.h>

#include "command/settings.hpp"

namespace rapid::command {

/// Runs `--health-check` on a thread of its own.
class health_check {
public:
  /// So many failures in a row make a well member sick. One success makes it well.
  static constexpr int failures_until_sick = 3;

  /// Runs the first check at once, so that a member which starts sick never joins.
  health_check(health_settings given, spdlog::logger& log);

  bool was_well_at_first() const noexcept { return well_at_first_; }

  /// Calls `report` on each change, until `stop`.
  void start(std::function<void(bool well)> report);

  void stop() { thread_ = {}; }

private:
  void keep_checking(const std::stop_token& stop, const std::function<void(bool)>& report) const;

  health_settings given_;
  spdlog::logger& log_;
  bool well_at_first_ = true;
  std::jthread thread_;
};

} // namespace rapid::command
