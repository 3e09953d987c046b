#pragma once

#include <atomic>

#include "command/agent/console.hpp"
#include "command/agent/handler_runner.hpp"
#include "command/exit_status.hpp"
#include "command/settings.hpp"
#include "http/api.hpp"

namespace rapid::command {

/// What the reporter tells the agent's main thread.
struct member_progress {
  std::atomic<exit_status> status = success;
  /// SIGUSR1 follows.
  std::atomic<bool> has_ended = false;
  /// It is in a view with a quorum and with another member.
  std::atomic<bool> has_company = false;
  std::atomic<bool> has_had_company = false;
};

/// All of these must outlive the actor system.
struct report_targets {
  const settings& given;
  bool is_server;
  console& output;
  handler_runner& handlers;
  /// May be null.
  api* http;
  member_progress& progress;
};

/// Spawns the actor that passes the member's views, states, events and queries to all who want
/// them.
void spawn_reporter(const membership& node, const report_targets& to);

} // namespace rapid::command
