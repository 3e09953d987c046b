#pragma once

#include <condition_variable>
#include <deque>
#include <thread>

#include <rapid/view.hpp>
#include <spdlog/fwd.h>

#include "command/agent/event_handler.hpp"
#include "command/agent/handler_calls.hpp"
#include "command/agent/shell.hpp"
#include "command/web.hpp"
#include "http/handler_counts.hpp"

namespace rapid::command {

/// Runs the event handlers, one at a time, on a thread of its own. No call waits for a handler.
/// Changes of the view go before events and queries.
class handler_runner {
public:
  /// Beyond so many, the oldest two become one. So handlers that lag miss no lasting difference.
  static constexpr std::size_t max_waiting_changes = 16;
  static constexpr std::size_t max_waiting_messages = 4096;

  explicit handler_runner(spdlog::logger& log) : log_(log) {}
  handler_runner(const handler_runner&) = delete;
  handler_runner& operator=(const handler_runner&) = delete;

  /// Gives the waiting changes two seconds.
  ~handler_runner();

  /// Holds from the next change on.
  void configure(handler_settings given);

  void submit(const view_change& change, const member& self);
  void submit(handler_message message);

  const handler_counts& counts() const noexcept { return counts_; }

private:
  bool has_work() const { return !changes_.empty() || !messages_.empty(); }
  void drain(const std::stop_token& stop);
  void run(const view_change& change, const member& self, const handler_settings& handlers,
           const std::stop_token& stop);
  void run(const handler_message& message, const member& self, const handler_settings& handlers,
           const std::stop_token& stop);
  shell_outcome run_one(const shell_job& job, const std::string& event,
                        const std::stop_token& stop);

  spdlog::logger& log_;
  handler_counts counts_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  handler_settings handlers_;
  std::deque<view_change> changes_;
  std::deque<handler_message> messages_;
  member self_;
  bool busy_ = false;
  std::jthread thread_;
};

} // namespace rapid::command
