#include "command/agent/handler_runner.hpp"

#include <spdlog/logger.h>

#include "command/agent/handler_calls.hpp"
#include "command/agent/shell.hpp"

namespace rapid::command {

handler_runner::~handler_runner() {
  std::unique_lock lock{mutex_};
  changed_.wait_for(lock, std::chrono::seconds{2}, [this] { return waiting_.empty() && !busy_; });
}

void handler_runner::configure(handler_settings given) {
  const std::lock_guard lock{mutex_};
  handlers_ = std::move(given);
  if (!handlers_.list.empty() && !thread_.joinable())
    thread_ = std::jthread{[this](const std::stop_token& stop) { drain(stop); }};
}

void handler_runner::submit(const view_change& change, const member& self) {
  const std::lock_guard lock{mutex_};
  if (handlers_.list.empty())
    return;
  self_ = self;
  waiting_.push_back(change);
  if (waiting_.size() > max_waiting_changes) {
    waiting_[1] = merge_changes(waiting_[0], waiting_[1]);
    waiting_.pop_front();
    ++counts_.merged_changes;
  }
  changed_.notify_all();
}

void handler_runner::drain(const std::stop_token& stop) {
  std::unique_lock lock{mutex_};
  while (changed_.wait(lock, stop, [this] { return !waiting_.empty(); })) {
    auto change = std::move(waiting_.front());
    waiting_.pop_front();
    auto handlers = handlers_;
    auto self = self_;
    busy_ = true;
    lock.unlock();
    run(change, self, handlers, stop);
    lock.lock();
    busy_ = false;
    changed_.notify_all();
  }
}

void handler_runner::run(const view_change& change, const member& self,
                         const handler_settings& handlers, const std::stop_token& stop) {
  for (const auto& event : events_of(change)) {
    for (const auto& [events, command] : handlers.list) {
      if (!events.contains(event) || stop.stop_requested())
        continue;
      auto outcome = run_shell(
          {command, handlers.timeout, handler_input(event, change), handler_variables(event, self)},
          stop);
      ++counts_.runs;
      counts_.failures += outcome.problem.empty() ? 0 : 1;
      if (outcome.problem.empty())
        log_.debug("the handler '{}' has run for {}: {}", command, event, outcome.output);
      else
        log_.warn("the handler '{}' for {} {}", command, event, outcome.describe());
    }
  }
}

} // namespace rapid::command
