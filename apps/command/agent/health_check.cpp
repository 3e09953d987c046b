#include "command/agent/health_check.hpp"

#include <condition_variable>

#include <spdlog/logger.h>

#include "command/agent/shell.hpp"

namespace rapid::command {

health_check::health_check(health_settings given, spdlog::logger& log)
    : given_(std::move(given)), log_(log) {
  if (given_.command.empty())
    return;
  auto outcome = run_shell({given_.command, given_.timeout});
  well_at_first_ = outcome.problem.empty();
  if (!well_at_first_)
    log_.warn("the health check " + outcome.describe());
}

void health_check::start(std::function<void(bool)> report) {
  if (!given_.command.empty())
    thread_ = std::jthread{[this, report = std::move(report)](const std::stop_token& stop) {
      keep_checking(stop, report);
    }};
}

void health_check::keep_checking(const std::stop_token& stop,
                                 const std::function<void(bool)>& report) const {
  std::mutex mutex;
  std::condition_variable_any never;
  std::unique_lock lock{mutex};
  auto failures = well_at_first_ ? 0 : failures_until_sick;
  while (!never.wait_for(lock, stop, given_.interval, [&] { return stop.stop_requested(); })) {
    auto outcome = run_shell({given_.command, given_.timeout}, stop);
    if (!outcome.has_started) {
      log_.warn("the health check " + outcome.describe() + "; that does not count");
    } else if (outcome.problem.empty()) {
      if (std::exchange(failures, 0) < failures_until_sick)
        continue;
      log_.info("the health check passes again");
      report(true);
    } else if (failures < failures_until_sick && !stop.stop_requested()) {
      log_.warn("the health check " + outcome.describe());
      if (++failures == failures_until_sick)
        report(false);
    }
  }
}

} // namespace rapid::command
