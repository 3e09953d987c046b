#include "command/agent/handler_runner.hpp"

#include <spdlog/logger.h>

namespace rapid::command {
namespace {

bool is_for(const event_handler& handler, const handler_message& message) {
  return std::ranges::any_of(
      std::array<std::string, 3>{"", ":", ":" + message.name},
      [&](const auto& x) { return handler.events.contains(message.event + x); });
}

} // namespace

handler_runner::~handler_runner() {
  std::unique_lock lock{mutex_};
  changed_.wait_for(lock, std::chrono::seconds{2}, [this] { return !has_work() && !busy_; });
}

void handler_runner::configure(handler_settings given) {
  const std::lock_guard lock{mutex_};
  handlers_ = std::move(given);
  if (!handlers_.list.empty() && !thread_.joinable())
    thread_ = std::jthread{[this](const std::stop_token& stop) { drain(stop); }};
}

void handler_runner::submit(const view_change& change, const member& self) {
  const std::lock_guard lock{mutex_};
  self_ = self;
  if (handlers_.list.empty())
    return;
  changes_.push_back(change);
  if (changes_.size() > max_waiting_changes) {
    changes_[1] = merge_changes(changes_[0], changes_[1]);
    changes_.pop_front();
    ++counts_.merged_changes;
  }
  changed_.notify_all();
}

void handler_runner::submit(handler_message message) {
  const std::lock_guard lock{mutex_};
  if (std::ranges::none_of(handlers_.list, [&](const auto& x) { return is_for(x, message); }))
    return message.reply({});
  if (messages_.size() == max_waiting_messages) {
    ++counts_.dropped_messages;
    log_.error("too many events and queries wait for the handlers, so {} is dropped", message.name);
    return message.reply({"the handlers lag"});
  }
  messages_.push_back(std::move(message));
  changed_.notify_all();
}

void handler_runner::drain(const std::stop_token& stop) {
  std::unique_lock lock{mutex_};
  auto run_first = [&](auto& waiting) {
    auto next = std::move(waiting.front());
    waiting.pop_front();
    auto handlers = handlers_;
    auto self = self_;
    lock.unlock();
    run(next, self, handlers, stop);
    lock.lock();
  };
  while (changed_.wait(lock, stop, [this] { return has_work(); }) && !stop.stop_requested()) {
    busy_ = true;
    changes_.empty() ? run_first(messages_) : run_first(changes_);
    busy_ = false;
    changed_.notify_all();
  }
}

void handler_runner::run(const view_change& change, const member& self,
                         const handler_settings& handlers, const std::stop_token& stop) {
  for (const auto& event : events_of(change))
    for (const auto& [events, command] : handlers.list)
      if (events.contains(event) && !stop.stop_requested())
        run_one({command, handlers.timeout, handler_input(event, change),
                 handler_variables(event, self)},
                event, stop);
}

/// As in Serf, the answer is the output of the first handler that has any.
void handler_runner::run(const handler_message& message, const member& self,
                         const handler_settings& handlers, const std::stop_token& stop) {
  handler_reply reply;
  for (const auto& each : handlers.list) {
    if (!is_for(each, message) || stop.stop_requested())
      continue;
    auto outcome = run_one(
        {each.command, handlers.timeout, handler_input(message), handler_variables(message, self)},
        message.event + ":" + message.name, stop);
    if (!reply.output && !outcome.problem.empty())
      reply.problem = "its handler " + outcome.problem;
    else if (!reply.output && !outcome.output.empty())
      reply = {{}, std::move(outcome.output)};
  }
  message.reply(std::move(reply));
}

/// A handler that cannot start, for want of descriptors, memory or processes, is tried until it
/// can.
shell_outcome handler_runner::run_one(const shell_job& job, const std::string& event,
                                      const std::stop_token& stop) {
  auto outcome = run_shell(job, stop);
  if (!outcome.has_started)
    log_.warn("the handler '{}' for {} {}; trying until it does", job.command, event,
              outcome.describe());
  for (; !outcome.has_started && !stop.stop_requested(); outcome = run_shell(job, stop))
    std::this_thread::sleep_for(std::chrono::milliseconds{100});
  ++counts_.runs;
  counts_.failures += outcome.problem.empty() ? 0 : 1;
  if (outcome.problem.empty())
    log_.debug("the handler '{}' has run for {}: {}", job.command, event, outcome.trimmed_output());
  else
    log_.warn("the handler '{}' for {} {}", job.command, event, outcome.describe());
  return outcome;
}

} // namespace rapid::command
